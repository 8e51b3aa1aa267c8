<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="derived-cuts">
<define-gate name="m0g1"><or><basic-event name="m0e23"/><basic-event name="m0e6"/><basic-event name="m0e2"/></or></define-gate>
<define-gate name="m0g2"><or><basic-event name="m0e8"/><basic-event name="m0e31"/><basic-event name="m0e13"/></or></define-gate>
<define-gate name="m0g3"><or><basic-event name="m0e16"/><basic-event name="m0e27"/><basic-event name="m0e19"/></or></define-gate>
<define-gate name="m0g6"><or><basic-event name="m0e14"/><basic-event name="m0e21"/><basic-event name="m0e1"/></or></define-gate>
<define-gate name="m0g7"><or><basic-event name="m0e17"/><basic-event name="m0e10"/><basic-event name="m0e20"/></or></define-gate>
<define-gate name="m0g8"><or><basic-event name="m0e34"/><basic-event name="m0e6"/><basic-event name="m0e13"/></or></define-gate>
<define-gate name="m0g9"><or><basic-event name="m0e17"/><basic-event name="m0e18"/><basic-event name="m0e7"/></or></define-gate>
<define-gate name="m0g10"><or><basic-event name="m0e4"/><basic-event name="m0e30"/><basic-event name="m0e5"/></or></define-gate>
<define-gate name="m0g11"><or><basic-event name="m0e22"/><basic-event name="m0e4"/><basic-event name="m0e26"/></or></define-gate>
<define-gate name="m0g12"><or><basic-event name="m0e9"/><basic-event name="m0e1"/><basic-event name="m0e18"/></or></define-gate>
<define-gate name="m0g14"><or><basic-event name="m0e2"/><basic-event name="m0e24"/><basic-event name="m0e21"/></or></define-gate>
<define-gate name="m0g15"><or><basic-event name="m0e35"/><basic-event name="m0e17"/><basic-event name="m0e32"/></or></define-gate>
<define-gate name="m0g17"><or><basic-event name="m0e0"/><basic-event name="m0e4"/><basic-event name="m0e6"/></or></define-gate>
<define-gate name="m0g19"><or><basic-event name="m0e26"/><basic-event name="m0e18"/><basic-event name="m0e16"/></or></define-gate>
<define-gate name="m0g20"><or><basic-event name="m0e9"/><basic-event name="m0e2"/><basic-event name="m0e21"/></or></define-gate>
<define-gate name="m0g21"><or><basic-event name="m0e20"/><basic-event name="m0e23"/><basic-event name="m0e8"/></or></define-gate>
<define-gate name="m0g22"><or><basic-event name="m0e24"/><basic-event name="m0e29"/><basic-event name="m0e33"/></or></define-gate>
<define-gate name="m0g23"><or><basic-event name="m0e24"/><basic-event name="m0e35"/><basic-event name="m0e6"/></or></define-gate>
<define-gate name="m0g24"><or><basic-event name="m0e32"/><basic-event name="m0e17"/><basic-event name="m0e27"/></or></define-gate>
<define-gate name="m0g25"><and><gate name="m0g21"/><gate name="m0g24"/></and></define-gate>
<define-gate name="m0g26"><and><gate name="m0g10"/><gate name="m0g14"/></and></define-gate>
<define-gate name="m0g27"><and><gate name="m0g17"/><gate name="m0g10"/></and></define-gate>
<define-gate name="m0g29"><and><gate name="m0g11"/><gate name="m0g1"/><basic-event name="m0e8"/></and></define-gate>
<define-gate name="m0g31"><and><gate name="m0g15"/><gate name="m0g12"/></and></define-gate>
<define-gate name="m0g32"><and><gate name="m0g12"/><gate name="m0g20"/></and></define-gate>
<define-gate name="m0g34"><and><gate name="m0g12"/><gate name="m0g9"/></and></define-gate>
<define-gate name="m0g35"><and><gate name="m0g10"/><gate name="m0g19"/></and></define-gate>
<define-gate name="m0g38"><and><gate name="m0g10"/><gate name="m0g17"/><basic-event name="m0e15"/></and></define-gate>
<define-gate name="m0g39"><and><gate name="m0g11"/><gate name="m0g6"/></and></define-gate>
<define-gate name="m0g40"><and><gate name="m0g21"/><gate name="m0g23"/><basic-event name="m0e21"/></and></define-gate>
<define-gate name="m0g41"><and><gate name="m0g22"/><gate name="m0g8"/><basic-event name="m0e10"/></and></define-gate>
<define-gate name="m0g42"><and><gate name="m0g3"/><gate name="m0g11"/></and></define-gate>
<define-gate name="m0g43"><and><gate name="m0g7"/><gate name="m0g19"/><basic-event name="m0e7"/></and></define-gate>
<define-gate name="m0g44"><and><gate name="m0g2"/><gate name="m0g17"/></and></define-gate>
<define-gate name="m0g46"><and><gate name="m0g20"/><gate name="m0g12"/></and></define-gate>
<define-gate name="m0g47"><and><gate name="m0g14"/><gate name="m0g10"/></and></define-gate>
<define-gate name="m0g48"><and><gate name="m0g9"/><gate name="m0g15"/><basic-event name="m0e26"/></and></define-gate>
<define-gate name="m0g49"><or><gate name="m0g43"/><gate name="m0g38"/><gate name="m0g26"/><gate name="m0g29"/></or></define-gate>
<define-gate name="m0g50"><or><gate name="m0g31"/><gate name="m0g25"/><gate name="m0g40"/><gate name="m0g44"/></or></define-gate>
<define-gate name="m0g51"><or><gate name="m0g41"/><gate name="m0g38"/><gate name="m0g42"/><gate name="m0g47"/></or></define-gate>
<define-gate name="m0g52"><or><gate name="m0g32"/><gate name="m0g26"/><gate name="m0g48"/><gate name="m0g39"/></or></define-gate>
<define-gate name="m0g53"><or><gate name="m0g46"/><gate name="m0g48"/><gate name="m0g41"/><gate name="m0g34"/></or></define-gate>
<define-gate name="m0g54"><or><gate name="m0g42"/><gate name="m0g35"/><gate name="m0g32"/><gate name="m0g27"/></or></define-gate>
<define-gate name="m0g55"><atleast min="2"><gate name="m0g53"/><gate name="m0g51"/><gate name="m0g49"/></atleast></define-gate>
<define-gate name="m0g56"><atleast min="2"><gate name="m0g50"/><gate name="m0g49"/><gate name="m0g53"/></atleast></define-gate>
<define-gate name="m0g57"><atleast min="2"><gate name="m0g54"/><gate name="m0g53"/><gate name="m0g50"/></atleast></define-gate>
<define-gate name="m0g58"><atleast min="2"><gate name="m0g52"/><gate name="m0g53"/><gate name="m0g49"/></atleast></define-gate>
<define-gate name="top"><or><gate name="m0g55"/><gate name="m0g56"/><gate name="m0g57"/><gate name="m0g58"/></or></define-gate>
<define-basic-event name="m0e0"><float value="0.0102"/></define-basic-event>
<define-basic-event name="m0e1"><float value="0.0256"/></define-basic-event>
<define-basic-event name="m0e2"><float value="0.0152"/></define-basic-event>
<define-basic-event name="m0e4"><float value="0.0326"/></define-basic-event>
<define-basic-event name="m0e5"><float value="0.0061"/></define-basic-event>
<define-basic-event name="m0e6"><float value="0.00521"/></define-basic-event>
<define-basic-event name="m0e7"><float value="0.0615"/></define-basic-event>
<define-basic-event name="m0e8"><float value="0.0109"/></define-basic-event>
<define-basic-event name="m0e9"><float value="0.0101"/></define-basic-event>
<define-basic-event name="m0e10"><float value="0.0987"/></define-basic-event>
<define-basic-event name="m0e13"><float value="0.0209"/></define-basic-event>
<define-basic-event name="m0e14"><float value="0.0339"/></define-basic-event>
<define-basic-event name="m0e15"><float value="0.00787"/></define-basic-event>
<define-basic-event name="m0e16"><float value="0.0335"/></define-basic-event>
<define-basic-event name="m0e17"><float value="0.0674"/></define-basic-event>
<define-basic-event name="m0e18"><float value="0.024"/></define-basic-event>
<define-basic-event name="m0e19"><float value="0.0461"/></define-basic-event>
<define-basic-event name="m0e20"><float value="0.0374"/></define-basic-event>
<define-basic-event name="m0e21"><float value="0.00607"/></define-basic-event>
<define-basic-event name="m0e22"><float value="0.0485"/></define-basic-event>
<define-basic-event name="m0e23"><float value="0.0294"/></define-basic-event>
<define-basic-event name="m0e24"><float value="0.0123"/></define-basic-event>
<define-basic-event name="m0e26"><float value="0.0669"/></define-basic-event>
<define-basic-event name="m0e27"><float value="0.0206"/></define-basic-event>
<define-basic-event name="m0e29"><float value="0.0696"/></define-basic-event>
<define-basic-event name="m0e30"><float value="0.0425"/></define-basic-event>
<define-basic-event name="m0e31"><float value="0.079"/></define-basic-event>
<define-basic-event name="m0e32"><float value="0.0163"/></define-basic-event>
<define-basic-event name="m0e33"><float value="0.0551"/></define-basic-event>
<define-basic-event name="m0e34"><float value="0.019"/></define-basic-event>
<define-basic-event name="m0e35"><float value="0.0825"/></define-basic-event>
</define-fault-tree>
</opsa-mef>
