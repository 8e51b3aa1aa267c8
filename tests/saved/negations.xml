<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="negations">
<define-gate name="m0g2"><or><basic-event name="m0e22"/><basic-event name="m0e37"/><basic-event name="m0e58"/></or></define-gate>
<define-gate name="m0g5"><or><basic-event name="m0e2"/><basic-event name="m0e41"/><basic-event name="m0e36"/></or></define-gate>
<define-gate name="m0g6"><or><basic-event name="m0e41"/><basic-event name="m0e19"/><basic-event name="m0e52"/></or></define-gate>
<define-gate name="m0g7"><or><basic-event name="m0e9"/><basic-event name="m0e37"/><basic-event name="m0e24"/></or></define-gate>
<define-gate name="m0g8"><or><basic-event name="m0e56"/><basic-event name="m0e37"/><basic-event name="m0e17"/></or></define-gate>
<define-gate name="m0g9"><or><basic-event name="m0e32"/><basic-event name="m0e48"/><basic-event name="m0e20"/></or></define-gate>
<define-gate name="m0g10"><or><basic-event name="m0e42"/><basic-event name="m0e1"/><basic-event name="m0e46"/></or></define-gate>
<define-gate name="m0g11"><or><basic-event name="m0e5"/><basic-event name="m0e58"/><basic-event name="m0e21"/></or></define-gate>
<define-gate name="m0g12"><or><basic-event name="m0e46"/><basic-event name="m0e37"/><basic-event name="m0e12"/></or></define-gate>
<define-gate name="m0g15"><or><basic-event name="m0e7"/><basic-event name="m0e21"/><basic-event name="m0e19"/></or></define-gate>
<define-gate name="m0g17"><or><basic-event name="m0e31"/><basic-event name="m0e41"/><basic-event name="m0e4"/></or></define-gate>
<define-gate name="m0g19"><or><basic-event name="m0e52"/><basic-event name="m0e25"/><basic-event name="m0e61"/></or></define-gate>
<define-gate name="m0g20"><or><basic-event name="m0e25"/><basic-event name="m0e30"/><basic-event name="m0e56"/></or></define-gate>
<define-gate name="m0g21"><or><basic-event name="m0e52"/><basic-event name="m0e62"/><basic-event name="m0e4"/></or></define-gate>
<define-gate name="m0g24"><or><basic-event name="m0e63"/><basic-event name="m0e24"/><basic-event name="m0e4"/></or></define-gate>
<define-gate name="m0g26"><or><basic-event name="m0e67"/><basic-event name="m0e26"/><basic-event name="m0e29"/></or></define-gate>
<define-gate name="m0g27"><or><basic-event name="m0e53"/><basic-event name="m0e33"/><basic-event name="m0e18"/></or></define-gate>
<define-gate name="m0g28"><or><basic-event name="m0e41"/><basic-event name="m0e6"/><basic-event name="m0e40"/></or></define-gate>
<define-gate name="m0g31"><or><basic-event name="m0e55"/><basic-event name="m0e26"/><basic-event name="m0e21"/></or></define-gate>
<define-gate name="m0g32"><or><basic-event name="m0e43"/><basic-event name="m0e37"/><basic-event name="m0e60"/></or></define-gate>
<define-gate name="m0g33"><or><basic-event name="m0e40"/><basic-event name="m0e53"/><basic-event name="m0e67"/></or></define-gate>
<define-gate name="m0g35"><or><basic-event name="m0e50"/><basic-event name="m0e63"/><basic-event name="m0e9"/></or></define-gate>
<define-gate name="m0g36"><or><basic-event name="m0e35"/><basic-event name="m0e24"/><basic-event name="m0e5"/></or></define-gate>
<define-gate name="m0g38"><or><basic-event name="m0e7"/><basic-event name="m0e21"/><basic-event name="m0e59"/></or></define-gate>
<define-gate name="m0g40"><or><basic-event name="m0e27"/><basic-event name="m0e0"/><basic-event name="m0e20"/></or></define-gate>
<define-gate name="m0g41"><or><basic-event name="m0e1"/><basic-event name="m0e32"/><basic-event name="m0e14"/></or></define-gate>
<define-gate name="m0g44"><or><basic-event name="m0e42"/><basic-event name="m0e60"/><basic-event name="m0e67"/></or></define-gate>
<define-gate name="m0g46"><or><basic-event name="m0e4"/><basic-event name="m0e14"/><basic-event name="m0e62"/></or></define-gate>
<define-gate name="m0g47"><or><basic-event name="m0e32"/><basic-event name="m0e17"/><basic-event name="m0e5"/></or></define-gate>
<define-gate name="m0g49"><or><basic-event name="m0e1"/><basic-event name="m0e38"/><basic-event name="m0e44"/></or></define-gate>
<define-gate name="m0g51"><or><basic-event name="m0e58"/><basic-event name="m0e48"/><basic-event name="m0e26"/></or></define-gate>
<define-gate name="m0g56"><or><basic-event name="m0e56"/><basic-event name="m0e8"/><basic-event name="m0e25"/></or></define-gate>
<define-gate name="m0g57"><or><basic-event name="m0e38"/><basic-event name="m0e61"/><basic-event name="m0e54"/></or></define-gate>
<define-gate name="m0g58"><or><basic-event name="m0e15"/><basic-event name="m0e21"/><basic-event name="m0e47"/></or></define-gate>
<define-gate name="m0g59"><or><basic-event name="m0e20"/><basic-event name="m0e22"/><basic-event name="m0e19"/></or></define-gate>
<define-gate name="m0g60"><or><basic-event name="m0e41"/><basic-event name="m0e63"/><basic-event name="m0e43"/></or></define-gate>
<define-gate name="m0g63"><and><gate name="m0g35"/><gate name="m0g8"/><basic-event name="m0e61"/></and></define-gate>
<define-gate name="m0g66"><and><gate name="m0g56"/><gate name="m0g41"/><not><basic-event name="m0e40"/></not></and></define-gate>
<define-gate name="m0g67"><and><gate name="m0g35"/><gate name="m0g59"/></and></define-gate>
<define-gate name="m0g72"><and><gate name="m0g9"/><gate name="m0g28"/><not><basic-event name="m0e22"/></not></and></define-gate>
<define-gate name="m0g73"><and><gate name="m0g19"/><gate name="m0g58"/></and></define-gate>
<define-gate name="m0g76"><and><gate name="m0g5"/><gate name="m0g26"/></and></define-gate>
<define-gate name="m0g80"><and><gate name="m0g7"/><gate name="m0g11"/><basic-event name="m0e9"/></and></define-gate>
<define-gate name="m0g81"><and><gate name="m0g49"/><gate name="m0g60"/></and></define-gate>
<define-gate name="m0g82"><and><gate name="m0g8"/><gate name="m0g12"/></and></define-gate>
<define-gate name="m0g83"><and><gate name="m0g44"/><gate name="m0g57"/></and></define-gate>
<define-gate name="m0g87"><and><gate name="m0g58"/><gate name="m0g32"/></and></define-gate>
<define-gate name="m0g91"><and><gate name="m0g21"/><gate name="m0g19"/><basic-event name="m0e32"/></and></define-gate>
<define-gate name="m0g92"><and><gate name="m0g12"/><gate name="m0g58"/></and></define-gate>
<define-gate name="m0g94"><and><gate name="m0g24"/><gate name="m0g26"/></and></define-gate>
<define-gate name="m0g98"><and><gate name="m0g31"/><gate name="m0g58"/></and></define-gate>
<define-gate name="m0g99"><and><gate name="m0g5"/><gate name="m0g10"/></and></define-gate>
<define-gate name="m0g100"><and><gate name="m0g5"/><gate name="m0g20"/><not><basic-event name="m0e50"/></not></and></define-gate>
<define-gate name="m0g101"><and><gate name="m0g51"/><gate name="m0g38"/></and></define-gate>
<define-gate name="m0g102"><and><gate name="m0g36"/><gate name="m0g46"/></and></define-gate>
<define-gate name="m0g103"><and><gate name="m0g17"/><gate name="m0g2"/></and></define-gate>
<define-gate name="m0g105"><and><gate name="m0g6"/><gate name="m0g8"/><basic-event name="m0e36"/></and></define-gate>
<define-gate name="m0g106"><and><gate name="m0g40"/><gate name="m0g57"/></and></define-gate>
<define-gate name="m0g108"><and><gate name="m0g57"/><gate name="m0g46"/></and></define-gate>
<define-gate name="m0g111"><and><gate name="m0g33"/><gate name="m0g27"/><basic-event name="m0e61"/></and></define-gate>
<define-gate name="m0g112"><and><gate name="m0g33"/><gate name="m0g5"/><not><basic-event name="m0e32"/></not></and></define-gate>
<define-gate name="m0g113"><and><gate name="m0g33"/><gate name="m0g26"/></and></define-gate>
<define-gate name="m0g114"><and><gate name="m0g20"/><gate name="m0g56"/><not><basic-event name="m0e7"/></not></and></define-gate>
<define-gate name="m0g115"><and><gate name="m0g28"/><gate name="m0g2"/><basic-event name="m0e38"/></and></define-gate>
<define-gate name="m0g117"><and><gate name="m0g15"/><gate name="m0g36"/><basic-event name="m0e68"/></and></define-gate>
<define-gate name="m0g118"><and><gate name="m0g12"/><gate name="m0g57"/></and></define-gate>
<define-gate name="m0g119"><and><gate name="m0g47"/><gate name="m0g46"/></and></define-gate>
<define-gate name="m0g120"><and><gate name="m0g44"/><gate name="m0g60"/></and></define-gate>
<define-gate name="m0g121"><or><gate name="m0g82"/><gate name="m0g115"/><gate name="m0g72"/><gate name="m0g114"/></or></define-gate>
<define-gate name="m0g122"><or><gate name="m0g94"/><gate name="m0g98"/><gate name="m0g73"/><gate name="m0g67"/></or></define-gate>
<define-gate name="m0g123"><or><gate name="m0g91"/><gate name="m0g100"/><gate name="m0g118"/><gate name="m0g119"/></or></define-gate>
<define-gate name="m0g124"><or><gate name="m0g83"/><gate name="m0g80"/><gate name="m0g120"/><gate name="m0g102"/></or></define-gate>
<define-gate name="m0g125"><or><gate name="m0g114"/><gate name="m0g118"/><gate name="m0g87"/><gate name="m0g99"/></or></define-gate>
<define-gate name="m0g126"><or><gate name="m0g108"/><gate name="m0g63"/><gate name="m0g113"/><gate name="m0g101"/></or></define-gate>
<define-gate name="m0g129"><or><gate name="m0g111"/><gate name="m0g118"/><gate name="m0g91"/><gate name="m0g101"/></or></define-gate>
<define-gate name="m0g130"><or><gate name="m0g114"/><gate name="m0g82"/><gate name="m0g112"/><gate name="m0g66"/></or></define-gate>
<define-gate name="m0g131"><or><gate name="m0g118"/><gate name="m0g76"/><gate name="m0g81"/><gate name="m0g117"/></or></define-gate>
<define-gate name="m0g132"><or><gate name="m0g67"/><gate name="m0g103"/><gate name="m0g105"/><gate name="m0g63"/></or></define-gate>
<define-gate name="m0g133"><or><gate name="m0g99"/><gate name="m0g81"/><gate name="m0g94"/><gate name="m0g91"/></or></define-gate>
<define-gate name="m0g134"><or><gate name="m0g83"/><gate name="m0g120"/><gate name="m0g66"/><gate name="m0g72"/></or></define-gate>
<define-gate name="m0g135"><or><gate name="m0g106"/><gate name="m0g63"/><gate name="m0g92"/><gate name="m0g94"/></or></define-gate>
<define-gate name="m0g136"><atleast min="2"><gate name="m0g129"/><gate name="m0g134"/><gate name="m0g130"/></atleast></define-gate>
<define-gate name="m0g137"><atleast min="2"><gate name="m0g132"/><gate name="m0g124"/><gate name="m0g121"/></atleast></define-gate>
<define-gate name="m0g138"><atleast min="2"><gate name="m0g124"/><gate name="m0g131"/><gate name="m0g122"/></atleast></define-gate>
<define-gate name="m0g139"><atleast min="2"><gate name="m0g126"/><gate name="m0g133"/><gate name="m0g130"/></atleast></define-gate>
<define-gate name="m0g140"><atleast min="2"><gate name="m0g135"/><gate name="m0g123"/><gate name="m0g132"/></atleast></define-gate>
<define-gate name="m0g141"><atleast min="2"><gate name="m0g125"/><gate name="m0g122"/><gate name="m0g129"/></atleast></define-gate>
<define-gate name="m0g142"><atleast min="2"><gate name="m0g135"/><gate name="m0g134"/><gate name="m0g129"/></atleast></define-gate>
<define-gate name="m0g143"><atleast min="2"><gate name="m0g134"/><gate name="m0g121"/><gate name="m0g122"/></atleast></define-gate>
<define-gate name="m0g144"><atleast min="2"><gate name="m0g134"/><gate name="m0g124"/><gate name="m0g130"/></atleast></define-gate>
<define-gate name="m0g145"><atleast min="2"><gate name="m0g125"/><gate name="m0g130"/><gate name="m0g121"/></atleast></define-gate>
<define-gate name="top"><or><gate name="m0g136"/><gate name="m0g137"/><gate name="m0g138"/><gate name="m0g139"/><gate name="m0g140"/><gate name="m0g141"/><gate name="m0g142"/><gate name="m0g143"/><gate name="m0g144"/><gate name="m0g145"/></or></define-gate>
<define-basic-event name="m0e0"><float value="0.0102"/></define-basic-event>
<define-basic-event name="m0e1"><float value="0.00683"/></define-basic-event>
<define-basic-event name="m0e2"><float value="0.0164"/></define-basic-event>
<define-basic-event name="m0e4"><float value="0.00612"/></define-basic-event>
<define-basic-event name="m0e5"><float value="0.0167"/></define-basic-event>
<define-basic-event name="m0e6"><float value="0.0782"/></define-basic-event>
<define-basic-event name="m0e7"><float value="0.055"/></define-basic-event>
<define-basic-event name="m0e8"><float value="0.0495"/></define-basic-event>
<define-basic-event name="m0e9"><float value="0.00974"/></define-basic-event>
<define-basic-event name="m0e12"><float value="0.0084"/></define-basic-event>
<define-basic-event name="m0e14"><float value="0.00952"/></define-basic-event>
<define-basic-event name="m0e15"><float value="0.0805"/></define-basic-event>
<define-basic-event name="m0e17"><float value="0.0561"/></define-basic-event>
<define-basic-event name="m0e18"><float value="0.055"/></define-basic-event>
<define-basic-event name="m0e19"><float value="0.00894"/></define-basic-event>
<define-basic-event name="m0e20"><float value="0.0127"/></define-basic-event>
<define-basic-event name="m0e21"><float value="0.0327"/></define-basic-event>
<define-basic-event name="m0e22"><float value="0.0448"/></define-basic-event>
<define-basic-event name="m0e24"><float value="0.0698"/></define-basic-event>
<define-basic-event name="m0e25"><float value="0.0065"/></define-basic-event>
<define-basic-event name="m0e26"><float value="0.0307"/></define-basic-event>
<define-basic-event name="m0e27"><float value="0.0374"/></define-basic-event>
<define-basic-event name="m0e29"><float value="0.00853"/></define-basic-event>
<define-basic-event name="m0e30"><float value="0.0207"/></define-basic-event>
<define-basic-event name="m0e31"><float value="0.00655"/></define-basic-event>
<define-basic-event name="m0e32"><float value="0.0822"/></define-basic-event>
<define-basic-event name="m0e33"><float value="0.0669"/></define-basic-event>
<define-basic-event name="m0e35"><float value="0.0123"/></define-basic-event>
<define-basic-event name="m0e36"><float value="0.0761"/></define-basic-event>
<define-basic-event name="m0e37"><float value="0.0278"/></define-basic-event>
<define-basic-event name="m0e38"><float value="0.0703"/></define-basic-event>
<define-basic-event name="m0e40"><float value="0.023"/></define-basic-event>
<define-basic-event name="m0e41"><float value="0.0173"/></define-basic-event>
<define-basic-event name="m0e42"><float value="0.0301"/></define-basic-event>
<define-basic-event name="m0e43"><float value="0.0182"/></define-basic-event>
<define-basic-event name="m0e44"><float value="0.00812"/></define-basic-event>
<define-basic-event name="m0e46"><float value="0.0571"/></define-basic-event>
<define-basic-event name="m0e47"><float value="0.0057"/></define-basic-event>
<define-basic-event name="m0e48"><float value="0.00576"/></define-basic-event>
<define-basic-event name="m0e50"><float value="0.0116"/></define-basic-event>
<define-basic-event name="m0e52"><float value="0.0205"/></define-basic-event>
<define-basic-event name="m0e53"><float value="0.014"/></define-basic-event>
<define-basic-event name="m0e54"><float value="0.0992"/></define-basic-event>
<define-basic-event name="m0e55"><float value="0.009"/></define-basic-event>
<define-basic-event name="m0e56"><float value="0.0172"/></define-basic-event>
<define-basic-event name="m0e58"><float value="0.0333"/></define-basic-event>
<define-basic-event name="m0e59"><float value="0.0115"/></define-basic-event>
<define-basic-event name="m0e60"><float value="0.0145"/></define-basic-event>
<define-basic-event name="m0e61"><float value="0.0469"/></define-basic-event>
<define-basic-event name="m0e62"><float value="0.0131"/></define-basic-event>
<define-basic-event name="m0e63"><float value="0.0267"/></define-basic-event>
<define-basic-event name="m0e67"><float value="0.00994"/></define-basic-event>
<define-basic-event name="m0e68"><float value="0.0495"/></define-basic-event>
</define-fault-tree>
</opsa-mef>
