<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="many-modules">
<define-gate name="m0g1"><or><basic-event name="m0e0"/><basic-event name="m0e7"/><basic-event name="m0e4"/></or></define-gate>
<define-gate name="m0g2"><or><basic-event name="m0e11"/><basic-event name="m0e3"/><basic-event name="m0e9"/></or></define-gate>
<define-gate name="m0g3"><or><basic-event name="m0e1"/><basic-event name="m0e5"/><basic-event name="m0e0"/></or></define-gate>
<define-gate name="m0g4"><or><basic-event name="m0e0"/><basic-event name="m0e11"/><basic-event name="m0e8"/></or></define-gate>
<define-gate name="m0g5"><or><basic-event name="m0e0"/><basic-event name="m0e6"/><basic-event name="m0e3"/></or></define-gate>
<define-gate name="m0g7"><or><basic-event name="m0e3"/><basic-event name="m0e7"/><basic-event name="m0e10"/></or></define-gate>
<define-gate name="m0g8"><or><basic-event name="m0e8"/><basic-event name="m0e3"/><basic-event name="m0e5"/></or></define-gate>
<define-gate name="m0g10"><and><gate name="m0g1"/><gate name="m0g4"/></and></define-gate>
<define-gate name="m0g11"><and><gate name="m0g2"/><gate name="m0g8"/></and></define-gate>
<define-gate name="m0g12"><and><gate name="m0g5"/><gate name="m0g1"/></and></define-gate>
<define-gate name="m0g13"><and><gate name="m0g7"/><gate name="m0g5"/></and></define-gate>
<define-gate name="m0g14"><and><gate name="m0g4"/><gate name="m0g3"/><basic-event name="m0e7"/></and></define-gate>
<define-gate name="m0g15"><and><gate name="m0g7"/><gate name="m0g5"/></and></define-gate>
<define-gate name="m0g16"><and><gate name="m0g8"/><gate name="m0g2"/></and></define-gate>
<define-gate name="m0g17"><or><gate name="m0g15"/><gate name="m0g12"/><gate name="m0g14"/><gate name="m0g10"/></or></define-gate>
<define-gate name="m0g18"><or><gate name="m0g14"/><gate name="m0g13"/><gate name="m0g16"/><gate name="m0g11"/></or></define-gate>
<define-gate name="m0g19"><and><gate name="m0g17"/><gate name="m0g18"/></and></define-gate>
<define-gate name="m0g20"><and><gate name="m0g17"/><gate name="m0g18"/></and></define-gate>
<define-gate name="m0"><or><gate name="m0g19"/><gate name="m0g20"/></or></define-gate>
<define-gate name="m1g1"><or><basic-event name="m1e3"/><basic-event name="m1e8"/><basic-event name="m1e10"/></or></define-gate>
<define-gate name="m1g2"><or><basic-event name="m1e3"/><basic-event name="m1e6"/><basic-event name="m1e8"/></or></define-gate>
<define-gate name="m1g3"><or><basic-event name="m1e5"/><basic-event name="m1e9"/><basic-event name="m1e11"/></or></define-gate>
<define-gate name="m1g4"><or><basic-event name="m1e7"/><basic-event name="m1e4"/><basic-event name="m1e8"/></or></define-gate>
<define-gate name="m1g5"><or><basic-event name="m1e9"/><basic-event name="m1e0"/><basic-event name="m1e6"/></or></define-gate>
<define-gate name="m1g6"><or><basic-event name="m1e11"/><basic-event name="m1e8"/><basic-event name="m1e2"/></or></define-gate>
<define-gate name="m1g7"><or><basic-event name="m1e8"/><basic-event name="m1e11"/><basic-event name="m1e3"/></or></define-gate>
<define-gate name="m1g8"><or><basic-event name="m1e6"/><basic-event name="m1e0"/><basic-event name="m1e7"/></or></define-gate>
<define-gate name="m1g9"><and><gate name="m1g6"/><gate name="m1g5"/></and></define-gate>
<define-gate name="m1g10"><and><gate name="m1g7"/><gate name="m1g4"/></and></define-gate>
<define-gate name="m1g11"><and><gate name="m1g7"/><gate name="m1g3"/><basic-event name="m1e9"/></and></define-gate>
<define-gate name="m1g13"><and><gate name="m1g4"/><gate name="m1g6"/><basic-event name="m1e1"/></and></define-gate>
<define-gate name="m1g15"><and><gate name="m1g2"/><gate name="m1g1"/></and></define-gate>
<define-gate name="m1g16"><and><gate name="m1g8"/><gate name="m1g1"/></and></define-gate>
<define-gate name="m1g17"><or><gate name="m1g13"/><gate name="m1g10"/><gate name="m1g11"/><gate name="m1g9"/></or></define-gate>
<define-gate name="m1g18"><or><gate name="m1g11"/><gate name="m1g16"/><gate name="m1g15"/><gate name="m1g9"/></or></define-gate>
<define-gate name="m1g19"><and><gate name="m1g17"/><gate name="m1g18"/></and></define-gate>
<define-gate name="m1g20"><and><gate name="m1g18"/><gate name="m1g17"/></and></define-gate>
<define-gate name="m1"><or><gate name="m1g19"/><gate name="m1g20"/></or></define-gate>
<define-gate name="m2g1"><or><basic-event name="m2e3"/><basic-event name="m2e9"/><basic-event name="m2e6"/></or></define-gate>
<define-gate name="m2g3"><or><basic-event name="m2e6"/><basic-event name="m2e2"/><basic-event name="m2e0"/></or></define-gate>
<define-gate name="m2g4"><or><basic-event name="m2e11"/><basic-event name="m2e2"/><basic-event name="m2e7"/></or></define-gate>
<define-gate name="m2g5"><or><basic-event name="m2e11"/><basic-event name="m2e8"/><basic-event name="m2e6"/></or></define-gate>
<define-gate name="m2g6"><or><basic-event name="m2e8"/><basic-event name="m2e3"/><basic-event name="m2e11"/></or></define-gate>
<define-gate name="m2g7"><or><basic-event name="m2e7"/><basic-event name="m2e3"/><basic-event name="m2e8"/></or></define-gate>
<define-gate name="m2g8"><or><basic-event name="m2e10"/><basic-event name="m2e0"/><basic-event name="m2e6"/></or></define-gate>
<define-gate name="m2g9"><and><gate name="m2g6"/><gate name="m2g8"/></and></define-gate>
<define-gate name="m2g11"><and><gate name="m2g5"/><gate name="m2g1"/></and></define-gate>
<define-gate name="m2g12"><and><gate name="m2g5"/><gate name="m2g3"/></and></define-gate>
<define-gate name="m2g13"><and><gate name="m2g7"/><gate name="m2g5"/><basic-event name="m2e0"/></and></define-gate>
<define-gate name="m2g15"><and><gate name="m2g1"/><gate name="m2g4"/><basic-event name="m2e9"/></and></define-gate>
<define-gate name="m2g17"><or><gate name="m2g15"/><gate name="m2g11"/><gate name="m2g13"/><gate name="m2g12"/></or></define-gate>
<define-gate name="m2g18"><or><gate name="m2g9"/><gate name="m2g11"/><gate name="m2g13"/><gate name="m2g12"/></or></define-gate>
<define-gate name="m2g19"><and><gate name="m2g18"/><gate name="m2g17"/></and></define-gate>
<define-gate name="m2g20"><and><gate name="m2g17"/><gate name="m2g18"/></and></define-gate>
<define-gate name="m2"><or><gate name="m2g19"/><gate name="m2g20"/></or></define-gate>
<define-gate name="m3g1"><or><basic-event name="m3e8"/><basic-event name="m3e3"/><basic-event name="m3e1"/></or></define-gate>
<define-gate name="m3g2"><or><basic-event name="m3e11"/><basic-event name="m3e0"/><basic-event name="m3e1"/></or></define-gate>
<define-gate name="m3g3"><or><basic-event name="m3e2"/><basic-event name="m3e11"/><basic-event name="m3e10"/></or></define-gate>
<define-gate name="m3g5"><or><basic-event name="m3e5"/><basic-event name="m3e9"/><basic-event name="m3e8"/></or></define-gate>
<define-gate name="m3g8"><or><basic-event name="m3e3"/><basic-event name="m3e9"/><basic-event name="m3e7"/></or></define-gate>
<define-gate name="m3g9"><and><gate name="m3g3"/><gate name="m3g5"/></and></define-gate>
<define-gate name="m3g10"><and><gate name="m3g2"/><gate name="m3g3"/><basic-event name="m3e2"/></and></define-gate>
<define-gate name="m3g11"><and><gate name="m3g3"/><gate name="m3g8"/><basic-event name="m3e6"/></and></define-gate>
<define-gate name="m3g12"><and><gate name="m3g2"/><gate name="m3g5"/></and></define-gate>
<define-gate name="m3g13"><and><gate name="m3g2"/><gate name="m3g3"/><basic-event name="m3e8"/></and></define-gate>
<define-gate name="m3g16"><and><gate name="m3g1"/><gate name="m3g8"/><basic-event name="m3e0"/></and></define-gate>
<define-gate name="m3g17"><or><gate name="m3g12"/><gate name="m3g10"/><gate name="m3g13"/><gate name="m3g16"/></or></define-gate>
<define-gate name="m3g18"><or><gate name="m3g11"/><gate name="m3g9"/><gate name="m3g12"/><gate name="m3g10"/></or></define-gate>
<define-gate name="m3g19"><and><gate name="m3g17"/><gate name="m3g18"/></and></define-gate>
<define-gate name="m3g20"><and><gate name="m3g17"/><gate name="m3g18"/></and></define-gate>
<define-gate name="m3"><or><gate name="m3g19"/><gate name="m3g20"/></or></define-gate>
<define-gate name="m4g2"><or><basic-event name="m4e7"/><basic-event name="m4e6"/><basic-event name="m4e5"/></or></define-gate>
<define-gate name="m4g3"><or><basic-event name="m4e6"/><basic-event name="m4e1"/><basic-event name="m4e10"/></or></define-gate>
<define-gate name="m4g5"><or><basic-event name="m4e1"/><basic-event name="m4e4"/><basic-event name="m4e3"/></or></define-gate>
<define-gate name="m4g6"><or><basic-event name="m4e9"/><basic-event name="m4e8"/><basic-event name="m4e7"/></or></define-gate>
<define-gate name="m4g7"><or><basic-event name="m4e10"/><basic-event name="m4e5"/><basic-event name="m4e4"/></or></define-gate>
<define-gate name="m4g8"><or><basic-event name="m4e2"/><basic-event name="m4e8"/><basic-event name="m4e3"/></or></define-gate>
<define-gate name="m4g9"><and><gate name="m4g5"/><gate name="m4g2"/><basic-event name="m4e4"/></and></define-gate>
<define-gate name="m4g10"><and><gate name="m4g2"/><gate name="m4g7"/><basic-event name="m4e10"/></and></define-gate>
<define-gate name="m4g11"><and><gate name="m4g6"/><gate name="m4g2"/><basic-event name="m4e5"/></and></define-gate>
<define-gate name="m4g12"><and><gate name="m4g3"/><gate name="m4g8"/></and></define-gate>
<define-gate name="m4g13"><and><gate name="m4g5"/><gate name="m4g2"/><basic-event name="m4e9"/></and></define-gate>
<define-gate name="m4g14"><and><gate name="m4g2"/><gate name="m4g8"/><basic-event name="m4e6"/></and></define-gate>
<define-gate name="m4g15"><and><gate name="m4g2"/><gate name="m4g3"/></and></define-gate>
<define-gate name="m4g17"><or><gate name="m4g14"/><gate name="m4g12"/><gate name="m4g15"/><gate name="m4g10"/></or></define-gate>
<define-gate name="m4g18"><or><gate name="m4g10"/><gate name="m4g13"/><gate name="m4g11"/><gate name="m4g9"/></or></define-gate>
<define-gate name="m4g19"><and><gate name="m4g17"/><gate name="m4g18"/></and></define-gate>
<define-gate name="m4g20"><and><gate name="m4g17"/><gate name="m4g18"/></and></define-gate>
<define-gate name="m4"><or><gate name="m4g19"/><gate name="m4g20"/></or></define-gate>
<define-gate name="m5g1"><or><basic-event name="m5e10"/><basic-event name="m5e8"/><basic-event name="m5e3"/></or></define-gate>
<define-gate name="m5g2"><or><basic-event name="m5e2"/><basic-event name="m5e4"/><basic-event name="m5e6"/></or></define-gate>
<define-gate name="m5g3"><or><basic-event name="m5e8"/><basic-event name="m5e2"/><basic-event name="m5e0"/></or></define-gate>
<define-gate name="m5g4"><or><basic-event name="m5e11"/><basic-event name="m5e10"/><basic-event name="m5e3"/></or></define-gate>
<define-gate name="m5g5"><or><basic-event name="m5e4"/><basic-event name="m5e1"/><basic-event name="m5e7"/></or></define-gate>
<define-gate name="m5g6"><or><basic-event name="m5e6"/><basic-event name="m5e8"/><basic-event name="m5e4"/></or></define-gate>
<define-gate name="m5g7"><or><basic-event name="m5e8"/><basic-event name="m5e7"/><basic-event name="m5e11"/></or></define-gate>
<define-gate name="m5g8"><or><basic-event name="m5e7"/><basic-event name="m5e0"/><basic-event name="m5e6"/></or></define-gate>
<define-gate name="m5g9"><and><gate name="m5g6"/><gate name="m5g2"/><basic-event name="m5e10"/></and></define-gate>
<define-gate name="m5g10"><and><gate name="m5g7"/><gate name="m5g5"/><basic-event name="m5e9"/></and></define-gate>
<define-gate name="m5g11"><and><gate name="m5g3"/><gate name="m5g5"/><basic-event name="m5e4"/></and></define-gate>
<define-gate name="m5g13"><and><gate name="m5g8"/><gate name="m5g1"/><basic-event name="m5e10"/></and></define-gate>
<define-gate name="m5g14"><and><gate name="m5g8"/><gate name="m5g6"/></and></define-gate>
<define-gate name="m5g15"><and><gate name="m5g4"/><gate name="m5g2"/><basic-event name="m5e3"/></and></define-gate>
<define-gate name="m5g17"><or><gate name="m5g13"/><gate name="m5g14"/><gate name="m5g10"/><gate name="m5g9"/></or></define-gate>
<define-gate name="m5g18"><or><gate name="m5g10"/><gate name="m5g15"/><gate name="m5g13"/><gate name="m5g11"/></or></define-gate>
<define-gate name="m5g19"><and><gate name="m5g17"/><gate name="m5g18"/></and></define-gate>
<define-gate name="m5g20"><and><gate name="m5g18"/><gate name="m5g17"/></and></define-gate>
<define-gate name="m5"><or><gate name="m5g19"/><gate name="m5g20"/></or></define-gate>
<define-gate name="m6g1"><or><basic-event name="m6e3"/><basic-event name="m6e9"/><basic-event name="m6e0"/></or></define-gate>
<define-gate name="m6g2"><or><basic-event name="m6e7"/><basic-event name="m6e10"/><basic-event name="m6e6"/></or></define-gate>
<define-gate name="m6g7"><or><basic-event name="m6e4"/><basic-event name="m6e1"/><basic-event name="m6e2"/></or></define-gate>
<define-gate name="m6g8"><or><basic-event name="m6e9"/><basic-event name="m6e10"/><basic-event name="m6e1"/></or></define-gate>
<define-gate name="m6g10"><and><gate name="m6g7"/><gate name="m6g8"/></and></define-gate>
<define-gate name="m6g11"><and><gate name="m6g7"/><gate name="m6g2"/></and></define-gate>
<define-gate name="m6g12"><and><gate name="m6g8"/><gate name="m6g2"/></and></define-gate>
<define-gate name="m6g13"><and><gate name="m6g8"/><gate name="m6g2"/><basic-event name="m6e6"/></and></define-gate>
<define-gate name="m6g15"><and><gate name="m6g1"/><gate name="m6g2"/></and></define-gate>
<define-gate name="m6g16"><and><gate name="m6g1"/><gate name="m6g8"/></and></define-gate>
<define-gate name="m6g17"><or><gate name="m6g12"/><gate name="m6g15"/><gate name="m6g11"/><gate name="m6g10"/></or></define-gate>
<define-gate name="m6g18"><or><gate name="m6g11"/><gate name="m6g16"/><gate name="m6g10"/><gate name="m6g13"/></or></define-gate>
<define-gate name="m6g19"><and><gate name="m6g17"/><gate name="m6g18"/></and></define-gate>
<define-gate name="m6g20"><and><gate name="m6g18"/><gate name="m6g17"/></and></define-gate>
<define-gate name="m6"><or><gate name="m6g19"/><gate name="m6g20"/></or></define-gate>
<define-gate name="m7g3"><or><basic-event name="m7e4"/><basic-event name="m7e10"/><basic-event name="m7e2"/></or></define-gate>
<define-gate name="m7g4"><or><basic-event name="m7e1"/><basic-event name="m7e8"/><basic-event name="m7e5"/></or></define-gate>
<define-gate name="m7g5"><or><basic-event name="m7e9"/><basic-event name="m7e4"/><basic-event name="m7e6"/></or></define-gate>
<define-gate name="m7g6"><or><basic-event name="m7e8"/><basic-event name="m7e10"/><basic-event name="m7e5"/></or></define-gate>
<define-gate name="m7g7"><or><basic-event name="m7e8"/><basic-event name="m7e5"/><basic-event name="m7e0"/></or></define-gate>
<define-gate name="m7g8"><or><basic-event name="m7e1"/><basic-event name="m7e7"/><basic-event name="m7e10"/></or></define-gate>
<define-gate name="m7g12"><and><gate name="m7g7"/><gate name="m7g4"/><basic-event name="m7e4"/></and></define-gate>
<define-gate name="m7g13"><and><gate name="m7g4"/><gate name="m7g8"/></and></define-gate>
<define-gate name="m7g14"><and><gate name="m7g7"/><gate name="m7g6"/></and></define-gate>
<define-gate name="m7g15"><and><gate name="m7g5"/><gate name="m7g6"/><basic-event name="m7e8"/></and></define-gate>
<define-gate name="m7g16"><and><gate name="m7g4"/><gate name="m7g3"/></and></define-gate>
<define-gate name="m7g17"><or><gate name="m7g15"/><gate name="m7g13"/><gate name="m7g12"/><gate name="m7g14"/></or></define-gate>
<define-gate name="m7g18"><or><gate name="m7g14"/><gate name="m7g15"/><gate name="m7g13"/><gate name="m7g16"/></or></define-gate>
<define-gate name="m7g19"><and><gate name="m7g17"/><gate name="m7g18"/></and></define-gate>
<define-gate name="m7g20"><and><gate name="m7g17"/><gate name="m7g18"/></and></define-gate>
<define-gate name="m7"><or><gate name="m7g19"/><gate name="m7g20"/></or></define-gate>
<define-gate name="m8g1"><or><basic-event name="m8e11"/><basic-event name="m8e6"/><basic-event name="m8e8"/></or></define-gate>
<define-gate name="m8g2"><or><basic-event name="m8e4"/><basic-event name="m8e2"/><basic-event name="m8e7"/></or></define-gate>
<define-gate name="m8g3"><or><basic-event name="m8e4"/><basic-event name="m8e7"/><basic-event name="m8e2"/></or></define-gate>
<define-gate name="m8g4"><or><basic-event name="m8e7"/><basic-event name="m8e8"/><basic-event name="m8e0"/></or></define-gate>
<define-gate name="m8g5"><or><basic-event name="m8e4"/><basic-event name="m8e8"/><basic-event name="m8e1"/></or></define-gate>
<define-gate name="m8g6"><or><basic-event name="m8e11"/><basic-event name="m8e9"/><basic-event name="m8e6"/></or></define-gate>
<define-gate name="m8g8"><or><basic-event name="m8e10"/><basic-event name="m8e7"/><basic-event name="m8e0"/></or></define-gate>
<define-gate name="m8g10"><and><gate name="m8g3"/><gate name="m8g6"/><basic-event name="m8e4"/></and></define-gate>
<define-gate name="m8g11"><and><gate name="m8g5"/><gate name="m8g2"/></and></define-gate>
<define-gate name="m8g12"><and><gate name="m8g4"/><gate name="m8g3"/><basic-event name="m8e8"/></and></define-gate>
<define-gate name="m8g13"><and><gate name="m8g6"/><gate name="m8g4"/></and></define-gate>
<define-gate name="m8g14"><and><gate name="m8g1"/><gate name="m8g2"/><basic-event name="m8e8"/></and></define-gate>
<define-gate name="m8g16"><and><gate name="m8g4"/><gate name="m8g8"/></and></define-gate>
<define-gate name="m8g17"><or><gate name="m8g11"/><gate name="m8g12"/><gate name="m8g16"/><gate name="m8g13"/></or></define-gate>
<define-gate name="m8g18"><or><gate name="m8g14"/><gate name="m8g16"/><gate name="m8g10"/><gate name="m8g11"/></or></define-gate>
<define-gate name="m8g19"><and><gate name="m8g17"/><gate name="m8g18"/></and></define-gate>
<define-gate name="m8g20"><and><gate name="m8g18"/><gate name="m8g17"/></and></define-gate>
<define-gate name="m8"><or><gate name="m8g19"/><gate name="m8g20"/></or></define-gate>
<define-gate name="m9g1"><or><basic-event name="m9e7"/><basic-event name="m9e8"/><basic-event name="m9e2"/></or></define-gate>
<define-gate name="m9g3"><or><basic-event name="m9e5"/><basic-event name="m9e4"/><basic-event name="m9e6"/></or></define-gate>
<define-gate name="m9g5"><or><basic-event name="m9e11"/><basic-event name="m9e10"/><basic-event name="m9e4"/></or></define-gate>
<define-gate name="m9g7"><or><basic-event name="m9e6"/><basic-event name="m9e5"/><basic-event name="m9e7"/></or></define-gate>
<define-gate name="m9g8"><or><basic-event name="m9e1"/><basic-event name="m9e2"/><basic-event name="m9e0"/></or></define-gate>
<define-gate name="m9g9"><and><gate name="m9g1"/><gate name="m9g7"/></and></define-gate>
<define-gate name="m9g12"><and><gate name="m9g5"/><gate name="m9g1"/></and></define-gate>
<define-gate name="m9g13"><and><gate name="m9g3"/><gate name="m9g1"/><basic-event name="m9e7"/></and></define-gate>
<define-gate name="m9g14"><and><gate name="m9g7"/><gate name="m9g8"/><basic-event name="m9e4"/></and></define-gate>
<define-gate name="m9g15"><and><gate name="m9g8"/><gate name="m9g5"/></and></define-gate>
<define-gate name="m9g17"><or><gate name="m9g14"/><gate name="m9g12"/><gate name="m9g13"/><gate name="m9g9"/></or></define-gate>
<define-gate name="m9g18"><or><gate name="m9g12"/><gate name="m9g9"/><gate name="m9g15"/><gate name="m9g14"/></or></define-gate>
<define-gate name="m9g19"><and><gate name="m9g17"/><gate name="m9g18"/></and></define-gate>
<define-gate name="m9g20"><and><gate name="m9g18"/><gate name="m9g17"/></and></define-gate>
<define-gate name="m9"><or><gate name="m9g19"/><gate name="m9g20"/></or></define-gate>
<define-gate name="m10g1"><or><basic-event name="m10e33"/><basic-event name="m10e3"/><basic-event name="m10e22"/></or></define-gate>
<define-gate name="m10g2"><or><basic-event name="m10e35"/><basic-event name="m10e26"/><basic-event name="m10e34"/></or></define-gate>
<define-gate name="m10g3"><or><basic-event name="m10e12"/><basic-event name="m10e34"/><basic-event name="m10e27"/></or></define-gate>
<define-gate name="m10g4"><or><basic-event name="m10e4"/><basic-event name="m10e17"/><basic-event name="m10e39"/></or></define-gate>
<define-gate name="m10g5"><or><basic-event name="m10e4"/><basic-event name="m10e16"/><basic-event name="m10e11"/></or></define-gate>
<define-gate name="m10g6"><or><basic-event name="m10e6"/><basic-event name="m10e9"/><basic-event name="m10e3"/></or></define-gate>
<define-gate name="m10g7"><or><basic-event name="m10e13"/><basic-event name="m10e27"/><basic-event name="m10e2"/></or></define-gate>
<define-gate name="m10g8"><or><basic-event name="m10e3"/><basic-event name="m10e5"/><basic-event name="m10e32"/></or></define-gate>
<define-gate name="m10g11"><or><basic-event name="m10e8"/><basic-event name="m10e34"/><basic-event name="m10e2"/></or></define-gate>
<define-gate name="m10g12"><or><basic-event name="m10e28"/><basic-event name="m10e8"/><basic-event name="m10e25"/></or></define-gate>
<define-gate name="m10g14"><or><basic-event name="m10e17"/><basic-event name="m10e5"/><basic-event name="m10e16"/></or></define-gate>
<define-gate name="m10g15"><or><basic-event name="m10e20"/><basic-event name="m10e5"/><basic-event name="m10e19"/></or></define-gate>
<define-gate name="m10g17"><or><basic-event name="m10e16"/><basic-event name="m10e20"/><basic-event name="m10e8"/></or></define-gate>
<define-gate name="m10g18"><or><basic-event name="m10e16"/><basic-event name="m10e24"/><basic-event name="m10e7"/></or></define-gate>
<define-gate name="m10g19"><or><basic-event name="m10e19"/><basic-event name="m10e6"/><basic-event name="m10e27"/></or></define-gate>
<define-gate name="m10g21"><or><basic-event name="m10e13"/><basic-event name="m10e21"/><basic-event name="m10e32"/></or></define-gate>
<define-gate name="m10g22"><or><basic-event name="m10e25"/><basic-event name="m10e37"/><basic-event name="m10e30"/></or></define-gate>
<define-gate name="m10g23"><or><basic-event name="m10e6"/><basic-event name="m10e8"/><basic-event name="m10e28"/></or></define-gate>
<define-gate name="m10g25"><and><gate name="m10g23"/><gate name="m10g17"/></and></define-gate>
<define-gate name="m10g27"><and><gate name="m10g11"/><gate name="m10g4"/><basic-event name="m10e4"/></and></define-gate>
<define-gate name="m10g31"><and><gate name="m10g17"/><gate name="m10g1"/></and></define-gate>
<define-gate name="m10g32"><and><gate name="m10g5"/><gate name="m10g11"/></and></define-gate>
<define-gate name="m10g33"><and><gate name="m10g11"/><gate name="m10g19"/><basic-event name="m10e30"/></and></define-gate>
<define-gate name="m10g34"><and><gate name="m10g15"/><gate name="m10g12"/></and></define-gate>
<define-gate name="m10g36"><and><gate name="m10g2"/><gate name="m10g5"/><basic-event name="m10e16"/></and></define-gate>
<define-gate name="m10g37"><and><gate name="m10g8"/><gate name="m10g23"/></and></define-gate>
<define-gate name="m10g38"><and><gate name="m10g11"/><gate name="m10g12"/></and></define-gate>
<define-gate name="m10g39"><and><gate name="m10g21"/><gate name="m10g12"/><basic-event name="m10e21"/></and></define-gate>
<define-gate name="m10g40"><and><gate name="m10g18"/><gate name="m10g17"/><basic-event name="m10e14"/></and></define-gate>
<define-gate name="m10g41"><and><gate name="m10g19"/><gate name="m10g5"/></and></define-gate>
<define-gate name="m10g42"><and><gate name="m10g6"/><gate name="m10g14"/></and></define-gate>
<define-gate name="m10g44"><and><gate name="m10g18"/><gate name="m10g22"/><basic-event name="m10e16"/></and></define-gate>
<define-gate name="m10g46"><and><gate name="m10g21"/><gate name="m10g3"/></and></define-gate>
<define-gate name="m10g47"><and><gate name="m10g7"/><gate name="m10g21"/></and></define-gate>
<define-gate name="m10g48"><and><gate name="m10g17"/><gate name="m10g14"/><basic-event name="m10e31"/></and></define-gate>
<define-gate name="m10g49"><or><gate name="m10g47"/><gate name="m10g34"/><gate name="m10g32"/><gate name="m10g31"/></or></define-gate>
<define-gate name="m10g50"><or><gate name="m10g44"/><gate name="m10g40"/><gate name="m10g32"/><gate name="m10g38"/></or></define-gate>
<define-gate name="m10g51"><or><gate name="m10g39"/><gate name="m10g46"/><gate name="m10g36"/><gate name="m10g42"/></or></define-gate>
<define-gate name="m10g52"><or><gate name="m10g31"/><gate name="m10g40"/><gate name="m10g48"/><gate name="m10g27"/></or></define-gate>
<define-gate name="m10g53"><or><gate name="m10g33"/><gate name="m10g38"/><gate name="m10g31"/><gate name="m10g25"/></or></define-gate>
<define-gate name="m10g54"><or><gate name="m10g48"/><gate name="m10g42"/><gate name="m10g37"/><gate name="m10g41"/></or></define-gate>
<define-gate name="m10g55"><atleast min="2"><gate name="m10g52"/><gate name="m10g49"/><gate name="m10g54"/></atleast></define-gate>
<define-gate name="m10g56"><atleast min="2"><gate name="m10g53"/><gate name="m10g54"/><gate name="m10g52"/></atleast></define-gate>
<define-gate name="m10g57"><atleast min="2"><gate name="m10g49"/><gate name="m10g51"/><gate name="m10g52"/></atleast></define-gate>
<define-gate name="m10g58"><atleast min="2"><gate name="m10g49"/><gate name="m10g50"/><gate name="m10g51"/></atleast></define-gate>
<define-gate name="m10"><or><gate name="m10g55"/><gate name="m10g56"/><gate name="m10g57"/><gate name="m10g58"/></or></define-gate>
<define-gate name="m11g1"><or><basic-event name="m11e8"/><basic-event name="m11e37"/><basic-event name="m11e18"/></or></define-gate>
<define-gate name="m11g2"><or><basic-event name="m11e26"/><basic-event name="m11e16"/><basic-event name="m11e32"/></or></define-gate>
<define-gate name="m11g4"><or><basic-event name="m11e44"/><basic-event name="m11e17"/><basic-event name="m11e27"/></or></define-gate>
<define-gate name="m11g5"><or><basic-event name="m11e21"/><basic-event name="m11e49"/><basic-event name="m11e31"/></or></define-gate>
<define-gate name="m11g7"><or><basic-event name="m11e25"/><basic-event name="m11e45"/><basic-event name="m11e27"/></or></define-gate>
<define-gate name="m11g8"><or><basic-event name="m11e5"/><basic-event name="m11e4"/><basic-event name="m11e8"/></or></define-gate>
<define-gate name="m11g9"><or><basic-event name="m11e13"/><basic-event name="m11e9"/><basic-event name="m11e14"/></or></define-gate>
<define-gate name="m11g10"><or><basic-event name="m11e46"/><basic-event name="m11e1"/><basic-event name="m11e6"/></or></define-gate>
<define-gate name="m11g11"><or><basic-event name="m11e16"/><basic-event name="m11e9"/><basic-event name="m11e30"/></or></define-gate>
<define-gate name="m11g14"><or><basic-event name="m11e0"/><basic-event name="m11e5"/><basic-event name="m11e27"/></or></define-gate>
<define-gate name="m11g15"><or><basic-event name="m11e39"/><basic-event name="m11e3"/><basic-event name="m11e35"/></or></define-gate>
<define-gate name="m11g17"><or><basic-event name="m11e22"/><basic-event name="m11e3"/><basic-event name="m11e41"/></or></define-gate>
<define-gate name="m11g18"><or><basic-event name="m11e6"/><basic-event name="m11e47"/><basic-event name="m11e35"/></or></define-gate>
<define-gate name="m11g19"><or><basic-event name="m11e43"/><basic-event name="m11e26"/><basic-event name="m11e42"/></or></define-gate>
<define-gate name="m11g20"><or><basic-event name="m11e47"/><basic-event name="m11e7"/><basic-event name="m11e16"/></or></define-gate>
<define-gate name="m11g21"><or><basic-event name="m11e43"/><basic-event name="m11e17"/><basic-event name="m11e11"/></or></define-gate>
<define-gate name="m11g23"><or><basic-event name="m11e13"/><basic-event name="m11e43"/><basic-event name="m11e41"/></or></define-gate>
<define-gate name="m11g27"><or><basic-event name="m11e25"/><basic-event name="m11e7"/><basic-event name="m11e38"/></or></define-gate>
<define-gate name="m11g28"><or><basic-event name="m11e30"/><basic-event name="m11e6"/><basic-event name="m11e9"/></or></define-gate>
<define-gate name="m11g29"><or><basic-event name="m11e24"/><basic-event name="m11e39"/><basic-event name="m11e44"/></or></define-gate>
<define-gate name="m11g30"><or><basic-event name="m11e12"/><basic-event name="m11e10"/><basic-event name="m11e33"/></or></define-gate>
<define-gate name="m11g31"><and><gate name="m11g9"/><gate name="m11g14"/></and></define-gate>
<define-gate name="m11g32"><and><gate name="m11g30"/><gate name="m11g18"/><basic-event name="m11e34"/></and></define-gate>
<define-gate name="m11g33"><and><gate name="m11g30"/><gate name="m11g7"/></and></define-gate>
<define-gate name="m11g34"><and><gate name="m11g20"/><gate name="m11g11"/></and></define-gate>
<define-gate name="m11g35"><and><gate name="m11g4"/><gate name="m11g1"/></and></define-gate>
<define-gate name="m11g38"><and><gate name="m11g15"/><gate name="m11g10"/></and></define-gate>
<define-gate name="m11g39"><and><gate name="m11g27"/><gate name="m11g4"/><basic-event name="m11e45"/></and></define-gate>
<define-gate name="m11g40"><and><gate name="m11g8"/><gate name="m11g14"/><basic-event name="m11e26"/></and></define-gate>
<define-gate name="m11g41"><and><gate name="m11g18"/><gate name="m11g21"/></and></define-gate>
<define-gate name="m11g42"><and><gate name="m11g2"/><gate name="m11g18"/></and></define-gate>
<define-gate name="m11g43"><and><gate name="m11g17"/><gate name="m11g5"/></and></define-gate>
<define-gate name="m11g47"><and><gate name="m11g29"/><gate name="m11g19"/></and></define-gate>
<define-gate name="m11g49"><and><gate name="m11g5"/><gate name="m11g21"/></and></define-gate>
<define-gate name="m11g51"><and><gate name="m11g4"/><gate name="m11g5"/></and></define-gate>
<define-gate name="m11g52"><and><gate name="m11g23"/><gate name="m11g9"/><basic-event name="m11e44"/></and></define-gate>
<define-gate name="m11g53"><and><gate name="m11g2"/><gate name="m11g19"/><basic-event name="m11e36"/></and></define-gate>
<define-gate name="m11g54"><and><gate name="m11g7"/><gate name="m11g17"/></and></define-gate>
<define-gate name="m11g55"><and><gate name="m11g29"/><gate name="m11g10"/><basic-event name="m11e1"/></and></define-gate>
<define-gate name="m11g59"><and><gate name="m11g28"/><gate name="m11g11"/><basic-event name="m11e24"/></and></define-gate>
<define-gate name="m11g60"><and><gate name="m11g1"/><gate name="m11g4"/><basic-event name="m11e16"/></and></define-gate>
<define-gate name="m11g61"><or><gate name="m11g59"/><gate name="m11g55"/><gate name="m11g35"/><gate name="m11g52"/></or></define-gate>
<define-gate name="m11g62"><or><gate name="m11g49"/><gate name="m11g32"/><gate name="m11g42"/><gate name="m11g33"/></or></define-gate>
<define-gate name="m11g63"><or><gate name="m11g33"/><gate name="m11g54"/><gate name="m11g34"/><gate name="m11g40"/></or></define-gate>
<define-gate name="m11g64"><or><gate name="m11g41"/><gate name="m11g38"/><gate name="m11g39"/><gate name="m11g47"/></or></define-gate>
<define-gate name="m11g65"><or><gate name="m11g32"/><gate name="m11g42"/><gate name="m11g31"/><gate name="m11g33"/></or></define-gate>
<define-gate name="m11g66"><or><gate name="m11g35"/><gate name="m11g60"/><gate name="m11g43"/><gate name="m11g42"/></or></define-gate>
<define-gate name="m11g67"><or><gate name="m11g60"/><gate name="m11g54"/><gate name="m11g51"/><gate name="m11g53"/></or></define-gate>
<define-gate name="m11g68"><atleast min="2"><gate name="m11g62"/><gate name="m11g61"/><gate name="m11g63"/></atleast></define-gate>
<define-gate name="m11g69"><atleast min="2"><gate name="m11g63"/><gate name="m11g61"/><gate name="m11g65"/></atleast></define-gate>
<define-gate name="m11g70"><atleast min="2"><gate name="m11g63"/><gate name="m11g61"/><gate name="m11g67"/></atleast></define-gate>
<define-gate name="m11g71"><atleast min="2"><gate name="m11g67"/><gate name="m11g66"/><gate name="m11g62"/></atleast></define-gate>
<define-gate name="m11g72"><atleast min="2"><gate name="m11g65"/><gate name="m11g63"/><gate name="m11g64"/></atleast></define-gate>
<define-gate name="m11"><or><gate name="m11g68"/><gate name="m11g69"/><gate name="m11g70"/><gate name="m11g71"/><gate name="m11g72"/></or></define-gate>
<define-gate name="m12g1"><or><basic-event name="m12e25"/><basic-event name="m12e7"/><basic-event name="m12e38"/></or></define-gate>
<define-gate name="m12g3"><or><basic-event name="m12e42"/><basic-event name="m12e43"/><basic-event name="m12e40"/></or></define-gate>
<define-gate name="m12g5"><or><basic-event name="m12e0"/><basic-event name="m12e41"/><basic-event name="m12e8"/></or></define-gate>
<define-gate name="m12g7"><or><basic-event name="m12e29"/><basic-event name="m12e1"/><basic-event name="m12e27"/></or></define-gate>
<define-gate name="m12g8"><or><basic-event name="m12e38"/><basic-event name="m12e43"/><basic-event name="m12e27"/></or></define-gate>
<define-gate name="m12g9"><or><basic-event name="m12e17"/><basic-event name="m12e23"/><basic-event name="m12e26"/></or></define-gate>
<define-gate name="m12g11"><or><basic-event name="m12e3"/><basic-event name="m12e6"/><basic-event name="m12e30"/></or></define-gate>
<define-gate name="m12g14"><or><basic-event name="m12e8"/><basic-event name="m12e33"/><basic-event name="m12e32"/></or></define-gate>
<define-gate name="m12g17"><or><basic-event name="m12e30"/><basic-event name="m12e15"/><basic-event name="m12e39"/></or></define-gate>
<define-gate name="m12g19"><or><basic-event name="m12e22"/><basic-event name="m12e10"/><basic-event name="m12e7"/></or></define-gate>
<define-gate name="m12g20"><or><basic-event name="m12e2"/><basic-event name="m12e20"/><basic-event name="m12e27"/></or></define-gate>
<define-gate name="m12g21"><or><basic-event name="m12e22"/><basic-event name="m12e16"/><basic-event name="m12e42"/></or></define-gate>
<define-gate name="m12g22"><or><basic-event name="m12e40"/><basic-event name="m12e3"/><basic-event name="m12e39"/></or></define-gate>
<define-gate name="m12g23"><or><basic-event name="m12e27"/><basic-event name="m12e26"/><basic-event name="m12e24"/></or></define-gate>
<define-gate name="m12g24"><or><basic-event name="m12e22"/><basic-event name="m12e18"/><basic-event name="m12e21"/></or></define-gate>
<define-gate name="m12g25"><or><basic-event name="m12e28"/><basic-event name="m12e15"/><basic-event name="m12e40"/></or></define-gate>
<define-gate name="m12g27"><or><basic-event name="m12e3"/><basic-event name="m12e21"/><basic-event name="m12e43"/></or></define-gate>
<define-gate name="m12g30"><or><basic-event name="m12e31"/><basic-event name="m12e21"/><basic-event name="m12e7"/></or></define-gate>
<define-gate name="m12g31"><and><gate name="m12g19"/><gate name="m12g1"/><basic-event name="m12e40"/></and></define-gate>
<define-gate name="m12g33"><and><gate name="m12g11"/><gate name="m12g22"/><basic-event name="m12e30"/></and></define-gate>
<define-gate name="m12g35"><and><gate name="m12g22"/><gate name="m12g24"/></and></define-gate>
<define-gate name="m12g37"><and><gate name="m12g30"/><gate name="m12g9"/></and></define-gate>
<define-gate name="m12g38"><and><gate name="m12g5"/><gate name="m12g1"/><basic-event name="m12e1"/></and></define-gate>
<define-gate name="m12g39"><and><gate name="m12g21"/><gate name="m12g3"/></and></define-gate>
<define-gate name="m12g41"><and><gate name="m12g30"/><gate name="m12g5"/><basic-event name="m12e6"/></and></define-gate>
<define-gate name="m12g42"><and><gate name="m12g9"/><gate name="m12g1"/><basic-event name="m12e14"/></and></define-gate>
<define-gate name="m12g44"><and><gate name="m12g14"/><gate name="m12g30"/><basic-event name="m12e42"/></and></define-gate>
<define-gate name="m12g45"><and><gate name="m12g8"/><gate name="m12g3"/></and></define-gate>
<define-gate name="m12g48"><and><gate name="m12g17"/><gate name="m12g7"/><basic-event name="m12e33"/></and></define-gate>
<define-gate name="m12g49"><and><gate name="m12g24"/><gate name="m12g7"/></and></define-gate>
<define-gate name="m12g50"><and><gate name="m12g23"/><gate name="m12g20"/></and></define-gate>
<define-gate name="m12g54"><and><gate name="m12g25"/><gate name="m12g1"/><basic-event name="m12e29"/></and></define-gate>
<define-gate name="m12g55"><and><gate name="m12g9"/><gate name="m12g24"/><basic-event name="m12e35"/></and></define-gate>
<define-gate name="m12g56"><and><gate name="m12g23"/><gate name="m12g27"/><basic-event name="m12e28"/></and></define-gate>
<define-gate name="m12g60"><and><gate name="m12g19"/><gate name="m12g9"/></and></define-gate>
<define-gate name="m12g61"><or><gate name="m12g55"/><gate name="m12g54"/><gate name="m12g50"/><gate name="m12g33"/></or></define-gate>
<define-gate name="m12g62"><or><gate name="m12g54"/><gate name="m12g42"/><gate name="m12g41"/><gate name="m12g60"/></or></define-gate>
<define-gate name="m12g64"><or><gate name="m12g39"/><gate name="m12g49"/><gate name="m12g45"/><gate name="m12g31"/></or></define-gate>
<define-gate name="m12g65"><or><gate name="m12g35"/><gate name="m12g39"/><gate name="m12g38"/><gate name="m12g37"/></or></define-gate>
<define-gate name="m12g66"><or><gate name="m12g33"/><gate name="m12g56"/><gate name="m12g49"/><gate name="m12g48"/></or></define-gate>
<define-gate name="m12g67"><or><gate name="m12g50"/><gate name="m12g37"/><gate name="m12g48"/><gate name="m12g44"/></or></define-gate>
<define-gate name="m12g68"><atleast min="2"><gate name="m12g66"/><gate name="m12g62"/><gate name="m12g65"/></atleast></define-gate>
<define-gate name="m12g69"><atleast min="2"><gate name="m12g62"/><gate name="m12g65"/><gate name="m12g64"/></atleast></define-gate>
<define-gate name="m12g70"><atleast min="2"><gate name="m12g64"/><gate name="m12g66"/><gate name="m12g62"/></atleast></define-gate>
<define-gate name="m12g71"><atleast min="2"><gate name="m12g61"/><gate name="m12g66"/><gate name="m12g67"/></atleast></define-gate>
<define-gate name="m12g72"><atleast min="2"><gate name="m12g62"/><gate name="m12g66"/><gate name="m12g61"/></atleast></define-gate>
<define-gate name="m12"><or><gate name="m12g68"/><gate name="m12g69"/><gate name="m12g70"/><gate name="m12g71"/><gate name="m12g72"/></or></define-gate>
<define-gate name="m13g1"><or><basic-event name="m13e35"/><basic-event name="m13e32"/><basic-event name="m13e14"/></or></define-gate>
<define-gate name="m13g2"><or><basic-event name="m13e54"/><basic-event name="m13e26"/><basic-event name="m13e17"/></or></define-gate>
<define-gate name="m13g3"><or><basic-event name="m13e49"/><basic-event name="m13e42"/><basic-event name="m13e26"/></or></define-gate>
<define-gate name="m13g4"><or><basic-event name="m13e25"/><basic-event name="m13e17"/><basic-event name="m13e31"/></or></define-gate>
<define-gate name="m13g5"><or><basic-event name="m13e6"/><basic-event name="m13e42"/><basic-event name="m13e53"/></or></define-gate>
<define-gate name="m13g7"><or><basic-event name="m13e35"/><basic-event name="m13e1"/><basic-event name="m13e29"/></or></define-gate>
<define-gate name="m13g8"><or><basic-event name="m13e48"/><basic-event name="m13e2"/><basic-event name="m13e31"/></or></define-gate>
<define-gate name="m13g9"><or><basic-event name="m13e13"/><basic-event name="m13e25"/><basic-event name="m13e52"/></or></define-gate>
<define-gate name="m13g10"><or><basic-event name="m13e46"/><basic-event name="m13e34"/><basic-event name="m13e52"/></or></define-gate>
<define-gate name="m13g11"><or><basic-event name="m13e59"/><basic-event name="m13e21"/><basic-event name="m13e58"/></or></define-gate>
<define-gate name="m13g12"><or><basic-event name="m13e15"/><basic-event name="m13e6"/><basic-event name="m13e4"/></or></define-gate>
<define-gate name="m13g13"><or><basic-event name="m13e43"/><basic-event name="m13e47"/><basic-event name="m13e2"/></or></define-gate>
<define-gate name="m13g14"><or><basic-event name="m13e54"/><basic-event name="m13e27"/><basic-event name="m13e53"/></or></define-gate>
<define-gate name="m13g15"><or><basic-event name="m13e28"/><basic-event name="m13e12"/><basic-event name="m13e11"/></or></define-gate>
<define-gate name="m13g16"><or><basic-event name="m13e38"/><basic-event name="m13e32"/><basic-event name="m13e12"/></or></define-gate>
<define-gate name="m13g17"><or><basic-event name="m13e54"/><basic-event name="m13e32"/><basic-event name="m13e24"/></or></define-gate>
<define-gate name="m13g18"><or><basic-event name="m13e33"/><basic-event name="m13e23"/><basic-event name="m13e12"/></or></define-gate>
<define-gate name="m13g19"><or><basic-event name="m13e14"/><basic-event name="m13e23"/><basic-event name="m13e42"/></or></define-gate>
<define-gate name="m13g21"><or><basic-event name="m13e49"/><basic-event name="m13e4"/><basic-event name="m13e21"/></or></define-gate>
<define-gate name="m13g22"><or><basic-event name="m13e57"/><basic-event name="m13e3"/><basic-event name="m13e29"/></or></define-gate>
<define-gate name="m13g23"><or><basic-event name="m13e2"/><basic-event name="m13e53"/><basic-event name="m13e39"/></or></define-gate>
<define-gate name="m13g24"><or><basic-event name="m13e11"/><basic-event name="m13e57"/><basic-event name="m13e9"/></or></define-gate>
<define-gate name="m13g26"><or><basic-event name="m13e30"/><basic-event name="m13e2"/><basic-event name="m13e37"/></or></define-gate>
<define-gate name="m13g27"><or><basic-event name="m13e32"/><basic-event name="m13e4"/><basic-event name="m13e55"/></or></define-gate>
<define-gate name="m13g30"><or><basic-event name="m13e32"/><basic-event name="m13e53"/><basic-event name="m13e36"/></or></define-gate>
<define-gate name="m13g32"><or><basic-event name="m13e17"/><basic-event name="m13e57"/><basic-event name="m13e22"/></or></define-gate>
<define-gate name="m13g33"><or><basic-event name="m13e30"/><basic-event name="m13e59"/><basic-event name="m13e3"/></or></define-gate>
<define-gate name="m13g34"><or><basic-event name="m13e35"/><basic-event name="m13e58"/><basic-event name="m13e55"/></or></define-gate>
<define-gate name="m13g36"><or><basic-event name="m13e19"/><basic-event name="m13e37"/><basic-event name="m13e47"/></or></define-gate>
<define-gate name="m13g37"><and><gate name="m13g21"/><gate name="m13g10"/></and></define-gate>
<define-gate name="m13g38"><and><gate name="m13g36"/><gate name="m13g18"/><basic-event name="m13e50"/></and></define-gate>
<define-gate name="m13g39"><and><gate name="m13g24"/><gate name="m13g27"/><basic-event name="m13e1"/></and></define-gate>
<define-gate name="m13g41"><and><gate name="m13g1"/><gate name="m13g7"/></and></define-gate>
<define-gate name="m13g43"><and><gate name="m13g3"/><gate name="m13g24"/></and></define-gate>
<define-gate name="m13g47"><and><gate name="m13g21"/><gate name="m13g24"/><basic-event name="m13e9"/></and></define-gate>
<define-gate name="m13g48"><and><gate name="m13g7"/><gate name="m13g26"/><basic-event name="m13e52"/></and></define-gate>
<define-gate name="m13g49"><and><gate name="m13g24"/><gate name="m13g22"/></and></define-gate>
<define-gate name="m13g51"><and><gate name="m13g16"/><gate name="m13g17"/></and></define-gate>
<define-gate name="m13g53"><and><gate name="m13g5"/><gate name="m13g11"/></and></define-gate>
<define-gate name="m13g54"><and><gate name="m13g18"/><gate name="m13g27"/><basic-event name="m13e46"/></and></define-gate>
<define-gate name="m13g56"><and><gate name="m13g4"/><gate name="m13g33"/><basic-event name="m13e13"/></and></define-gate>
<define-gate name="m13g58"><and><gate name="m13g22"/><gate name="m13g19"/></and></define-gate>
<define-gate name="m13g59"><and><gate name="m13g9"/><gate name="m13g3"/><basic-event name="m13e47"/></and></define-gate>
<define-gate name="m13g60"><and><gate name="m13g3"/><gate name="m13g2"/></and></define-gate>
<define-gate name="m13g62"><and><gate name="m13g3"/><gate name="m13g34"/><basic-event name="m13e12"/></and></define-gate>
<define-gate name="m13g63"><and><gate name="m13g15"/><gate name="m13g8"/></and></define-gate>
<define-gate name="m13g64"><and><gate name="m13g33"/><gate name="m13g8"/></and></define-gate>
<define-gate name="m13g65"><and><gate name="m13g30"/><gate name="m13g13"/></and></define-gate>
<define-gate name="m13g66"><and><gate name="m13g24"/><gate name="m13g30"/><basic-event name="m13e46"/></and></define-gate>
<define-gate name="m13g67"><and><gate name="m13g23"/><gate name="m13g15"/></and></define-gate>
<define-gate name="m13g68"><and><gate name="m13g1"/><gate name="m13g32"/><basic-event name="m13e35"/></and></define-gate>
<define-gate name="m13g69"><and><gate name="m13g3"/><gate name="m13g1"/><basic-event name="m13e33"/></and></define-gate>
<define-gate name="m13g70"><and><gate name="m13g12"/><gate name="m13g3"/></and></define-gate>
<define-gate name="m13g71"><and><gate name="m13g13"/><gate name="m13g14"/><basic-event name="m13e32"/></and></define-gate>
<define-gate name="m13g72"><and><gate name="m13g24"/><gate name="m13g21"/><basic-event name="m13e12"/></and></define-gate>
<define-gate name="m13g73"><or><gate name="m13g48"/><gate name="m13g49"/><gate name="m13g56"/><gate name="m13g64"/></or></define-gate>
<define-gate name="m13g74"><or><gate name="m13g67"/><gate name="m13g60"/><gate name="m13g38"/><gate name="m13g68"/></or></define-gate>
<define-gate name="m13g75"><or><gate name="m13g38"/><gate name="m13g43"/><gate name="m13g64"/><gate name="m13g58"/></or></define-gate>
<define-gate name="m13g76"><or><gate name="m13g58"/><gate name="m13g41"/><gate name="m13g63"/><gate name="m13g49"/></or></define-gate>
<define-gate name="m13g77"><or><gate name="m13g69"/><gate name="m13g68"/><gate name="m13g72"/><gate name="m13g67"/></or></define-gate>
<define-gate name="m13g78"><or><gate name="m13g65"/><gate name="m13g67"/><gate name="m13g47"/><gate name="m13g54"/></or></define-gate>
<define-gate name="m13g79"><or><gate name="m13g70"/><gate name="m13g56"/><gate name="m13g62"/><gate name="m13g71"/></or></define-gate>
<define-gate name="m13g80"><or><gate name="m13g53"/><gate name="m13g56"/><gate name="m13g37"/><gate name="m13g39"/></or></define-gate>
<define-gate name="m13g81"><or><gate name="m13g66"/><gate name="m13g59"/><gate name="m13g51"/><gate name="m13g69"/></or></define-gate>
<define-gate name="m13g82"><atleast min="2"><gate name="m13g80"/><gate name="m13g76"/><gate name="m13g78"/></atleast></define-gate>
<define-gate name="m13g83"><atleast min="2"><gate name="m13g80"/><gate name="m13g78"/><gate name="m13g81"/></atleast></define-gate>
<define-gate name="m13g84"><atleast min="2"><gate name="m13g75"/><gate name="m13g79"/><gate name="m13g80"/></atleast></define-gate>
<define-gate name="m13g85"><atleast min="2"><gate name="m13g79"/><gate name="m13g73"/><gate name="m13g78"/></atleast></define-gate>
<define-gate name="m13g86"><atleast min="2"><gate name="m13g74"/><gate name="m13g78"/><gate name="m13g79"/></atleast></define-gate>
<define-gate name="m13g87"><atleast min="2"><gate name="m13g73"/><gate name="m13g77"/><gate name="m13g79"/></atleast></define-gate>
<define-gate name="m13"><or><gate name="m13g82"/><gate name="m13g83"/><gate name="m13g84"/><gate name="m13g85"/><gate name="m13g86"/><gate name="m13g87"/></or></define-gate>
<define-gate name="top"><atleast min="2"><gate name="m0"/><gate name="m1"/><gate name="m2"/><gate name="m3"/><gate name="m4"/><gate name="m5"/><gate name="m6"/><gate name="m7"/><gate name="m8"/><gate name="m9"/><gate name="m10"/><gate name="m11"/><gate name="m12"/><gate name="m13"/></atleast></define-gate>
<define-basic-event name="m0e0"><float value="0.00749"/></define-basic-event>
<define-basic-event name="m0e1"><float value="0.0633"/></define-basic-event>
<define-basic-event name="m0e3"><float value="0.0108"/></define-basic-event>
<define-basic-event name="m0e4"><float value="0.0221"/></define-basic-event>
<define-basic-event name="m0e5"><float value="0.0192"/></define-basic-event>
<define-basic-event name="m0e6"><float value="0.0352"/></define-basic-event>
<define-basic-event name="m0e7"><float value="0.0531"/></define-basic-event>
<define-basic-event name="m0e8"><float value="0.00664"/></define-basic-event>
<define-basic-event name="m0e9"><float value="0.00546"/></define-basic-event>
<define-basic-event name="m0e10"><float value="0.0612"/></define-basic-event>
<define-basic-event name="m0e11"><float value="0.0183"/></define-basic-event>
<define-basic-event name="m1e0"><float value="0.0238"/></define-basic-event>
<define-basic-event name="m1e1"><float value="0.0163"/></define-basic-event>
<define-basic-event name="m1e2"><float value="0.0217"/></define-basic-event>
<define-basic-event name="m1e3"><float value="0.00548"/></define-basic-event>
<define-basic-event name="m1e4"><float value="0.00571"/></define-basic-event>
<define-basic-event name="m1e5"><float value="0.0412"/></define-basic-event>
<define-basic-event name="m1e6"><float value="0.0951"/></define-basic-event>
<define-basic-event name="m1e7"><float value="0.0296"/></define-basic-event>
<define-basic-event name="m1e8"><float value="0.0163"/></define-basic-event>
<define-basic-event name="m1e9"><float value="0.00835"/></define-basic-event>
<define-basic-event name="m1e10"><float value="0.0225"/></define-basic-event>
<define-basic-event name="m1e11"><float value="0.0948"/></define-basic-event>
<define-basic-event name="m2e0"><float value="0.0358"/></define-basic-event>
<define-basic-event name="m2e2"><float value="0.0121"/></define-basic-event>
<define-basic-event name="m2e3"><float value="0.0411"/></define-basic-event>
<define-basic-event name="m2e6"><float value="0.0128"/></define-basic-event>
<define-basic-event name="m2e7"><float value="0.014"/></define-basic-event>
<define-basic-event name="m2e8"><float value="0.0543"/></define-basic-event>
<define-basic-event name="m2e9"><float value="0.0109"/></define-basic-event>
<define-basic-event name="m2e10"><float value="0.0107"/></define-basic-event>
<define-basic-event name="m2e11"><float value="0.0446"/></define-basic-event>
<define-basic-event name="m3e0"><float value="0.0653"/></define-basic-event>
<define-basic-event name="m3e1"><float value="0.0568"/></define-basic-event>
<define-basic-event name="m3e2"><float value="0.0271"/></define-basic-event>
<define-basic-event name="m3e3"><float value="0.00751"/></define-basic-event>
<define-basic-event name="m3e5"><float value="0.0111"/></define-basic-event>
<define-basic-event name="m3e6"><float value="0.00669"/></define-basic-event>
<define-basic-event name="m3e7"><float value="0.0156"/></define-basic-event>
<define-basic-event name="m3e8"><float value="0.0258"/></define-basic-event>
<define-basic-event name="m3e9"><float value="0.0774"/></define-basic-event>
<define-basic-event name="m3e10"><float value="0.0615"/></define-basic-event>
<define-basic-event name="m3e11"><float value="0.0248"/></define-basic-event>
<define-basic-event name="m4e1"><float value="0.0156"/></define-basic-event>
<define-basic-event name="m4e2"><float value="0.0915"/></define-basic-event>
<define-basic-event name="m4e3"><float value="0.0762"/></define-basic-event>
<define-basic-event name="m4e4"><float value="0.0121"/></define-basic-event>
<define-basic-event name="m4e5"><float value="0.0107"/></define-basic-event>
<define-basic-event name="m4e6"><float value="0.0209"/></define-basic-event>
<define-basic-event name="m4e7"><float value="0.00676"/></define-basic-event>
<define-basic-event name="m4e8"><float value="0.0353"/></define-basic-event>
<define-basic-event name="m4e9"><float value="0.00564"/></define-basic-event>
<define-basic-event name="m4e10"><float value="0.00517"/></define-basic-event>
<define-basic-event name="m5e0"><float value="0.0586"/></define-basic-event>
<define-basic-event name="m5e1"><float value="0.0131"/></define-basic-event>
<define-basic-event name="m5e2"><float value="0.0069"/></define-basic-event>
<define-basic-event name="m5e3"><float value="0.0234"/></define-basic-event>
<define-basic-event name="m5e4"><float value="0.0786"/></define-basic-event>
<define-basic-event name="m5e6"><float value="0.0728"/></define-basic-event>
<define-basic-event name="m5e7"><float value="0.00766"/></define-basic-event>
<define-basic-event name="m5e8"><float value="0.0765"/></define-basic-event>
<define-basic-event name="m5e9"><float value="0.00551"/></define-basic-event>
<define-basic-event name="m5e10"><float value="0.0129"/></define-basic-event>
<define-basic-event name="m5e11"><float value="0.0748"/></define-basic-event>
<define-basic-event name="m6e0"><float value="0.0398"/></define-basic-event>
<define-basic-event name="m6e1"><float value="0.0636"/></define-basic-event>
<define-basic-event name="m6e2"><float value="0.0152"/></define-basic-event>
<define-basic-event name="m6e3"><float value="0.0409"/></define-basic-event>
<define-basic-event name="m6e4"><float value="0.0454"/></define-basic-event>
<define-basic-event name="m6e6"><float value="0.065"/></define-basic-event>
<define-basic-event name="m6e7"><float value="0.0734"/></define-basic-event>
<define-basic-event name="m6e9"><float value="0.0277"/></define-basic-event>
<define-basic-event name="m6e10"><float value="0.00849"/></define-basic-event>
<define-basic-event name="m7e0"><float value="0.0605"/></define-basic-event>
<define-basic-event name="m7e1"><float value="0.0191"/></define-basic-event>
<define-basic-event name="m7e2"><float value="0.066"/></define-basic-event>
<define-basic-event name="m7e4"><float value="0.00829"/></define-basic-event>
<define-basic-event name="m7e5"><float value="0.0146"/></define-basic-event>
<define-basic-event name="m7e6"><float value="0.0176"/></define-basic-event>
<define-basic-event name="m7e7"><float value="0.00722"/></define-basic-event>
<define-basic-event name="m7e8"><float value="0.00937"/></define-basic-event>
<define-basic-event name="m7e9"><float value="0.0696"/></define-basic-event>
<define-basic-event name="m7e10"><float value="0.00925"/></define-basic-event>
<define-basic-event name="m8e0"><float value="0.033"/></define-basic-event>
<define-basic-event name="m8e1"><float value="0.0169"/></define-basic-event>
<define-basic-event name="m8e2"><float value="0.033"/></define-basic-event>
<define-basic-event name="m8e4"><float value="0.0828"/></define-basic-event>
<define-basic-event name="m8e6"><float value="0.0631"/></define-basic-event>
<define-basic-event name="m8e7"><float value="0.0499"/></define-basic-event>
<define-basic-event name="m8e8"><float value="0.0575"/></define-basic-event>
<define-basic-event name="m8e9"><float value="0.0307"/></define-basic-event>
<define-basic-event name="m8e10"><float value="0.0143"/></define-basic-event>
<define-basic-event name="m8e11"><float value="0.0111"/></define-basic-event>
<define-basic-event name="m9e0"><float value="0.0806"/></define-basic-event>
<define-basic-event name="m9e1"><float value="0.0819"/></define-basic-event>
<define-basic-event name="m9e2"><float value="0.0105"/></define-basic-event>
<define-basic-event name="m9e4"><float value="0.00623"/></define-basic-event>
<define-basic-event name="m9e5"><float value="0.0449"/></define-basic-event>
<define-basic-event name="m9e6"><float value="0.068"/></define-basic-event>
<define-basic-event name="m9e7"><float value="0.0284"/></define-basic-event>
<define-basic-event name="m9e8"><float value="0.0286"/></define-basic-event>
<define-basic-event name="m9e10"><float value="0.00781"/></define-basic-event>
<define-basic-event name="m9e11"><float value="0.0849"/></define-basic-event>
<define-basic-event name="m10e2"><float value="0.00901"/></define-basic-event>
<define-basic-event name="m10e3"><float value="0.00809"/></define-basic-event>
<define-basic-event name="m10e4"><float value="0.0591"/></define-basic-event>
<define-basic-event name="m10e5"><float value="0.0347"/></define-basic-event>
<define-basic-event name="m10e6"><float value="0.0539"/></define-basic-event>
<define-basic-event name="m10e7"><float value="0.00549"/></define-basic-event>
<define-basic-event name="m10e8"><float value="0.016"/></define-basic-event>
<define-basic-event name="m10e9"><float value="0.0691"/></define-basic-event>
<define-basic-event name="m10e11"><float value="0.0272"/></define-basic-event>
<define-basic-event name="m10e12"><float value="0.0107"/></define-basic-event>
<define-basic-event name="m10e13"><float value="0.00636"/></define-basic-event>
<define-basic-event name="m10e14"><float value="0.0353"/></define-basic-event>
<define-basic-event name="m10e16"><float value="0.00523"/></define-basic-event>
<define-basic-event name="m10e17"><float value="0.025"/></define-basic-event>
<define-basic-event name="m10e19"><float value="0.00737"/></define-basic-event>
<define-basic-event name="m10e20"><float value="0.0819"/></define-basic-event>
<define-basic-event name="m10e21"><float value="0.0519"/></define-basic-event>
<define-basic-event name="m10e22"><float value="0.0183"/></define-basic-event>
<define-basic-event name="m10e24"><float value="0.0224"/></define-basic-event>
<define-basic-event name="m10e25"><float value="0.0074"/></define-basic-event>
<define-basic-event name="m10e26"><float value="0.0116"/></define-basic-event>
<define-basic-event name="m10e27"><float value="0.0578"/></define-basic-event>
<define-basic-event name="m10e28"><float value="0.0089"/></define-basic-event>
<define-basic-event name="m10e30"><float value="0.0135"/></define-basic-event>
<define-basic-event name="m10e31"><float value="0.0112"/></define-basic-event>
<define-basic-event name="m10e32"><float value="0.0109"/></define-basic-event>
<define-basic-event name="m10e33"><float value="0.0336"/></define-basic-event>
<define-basic-event name="m10e34"><float value="0.0104"/></define-basic-event>
<define-basic-event name="m10e35"><float value="0.0291"/></define-basic-event>
<define-basic-event name="m10e37"><float value="0.00847"/></define-basic-event>
<define-basic-event name="m10e39"><float value="0.0405"/></define-basic-event>
<define-basic-event name="m11e0"><float value="0.0403"/></define-basic-event>
<define-basic-event name="m11e1"><float value="0.0343"/></define-basic-event>
<define-basic-event name="m11e3"><float value="0.0587"/></define-basic-event>
<define-basic-event name="m11e4"><float value="0.0232"/></define-basic-event>
<define-basic-event name="m11e5"><float value="0.0982"/></define-basic-event>
<define-basic-event name="m11e6"><float value="0.0129"/></define-basic-event>
<define-basic-event name="m11e7"><float value="0.0512"/></define-basic-event>
<define-basic-event name="m11e8"><float value="0.0346"/></define-basic-event>
<define-basic-event name="m11e9"><float value="0.0982"/></define-basic-event>
<define-basic-event name="m11e10"><float value="0.0117"/></define-basic-event>
<define-basic-event name="m11e11"><float value="0.0172"/></define-basic-event>
<define-basic-event name="m11e12"><float value="0.0835"/></define-basic-event>
<define-basic-event name="m11e13"><float value="0.0803"/></define-basic-event>
<define-basic-event name="m11e14"><float value="0.0236"/></define-basic-event>
<define-basic-event name="m11e16"><float value="0.0285"/></define-basic-event>
<define-basic-event name="m11e17"><float value="0.0194"/></define-basic-event>
<define-basic-event name="m11e18"><float value="0.00742"/></define-basic-event>
<define-basic-event name="m11e21"><float value="0.0506"/></define-basic-event>
<define-basic-event name="m11e22"><float value="0.0927"/></define-basic-event>
<define-basic-event name="m11e24"><float value="0.00516"/></define-basic-event>
<define-basic-event name="m11e25"><float value="0.0178"/></define-basic-event>
<define-basic-event name="m11e26"><float value="0.0363"/></define-basic-event>
<define-basic-event name="m11e27"><float value="0.00559"/></define-basic-event>
<define-basic-event name="m11e30"><float value="0.036"/></define-basic-event>
<define-basic-event name="m11e31"><float value="0.0475"/></define-basic-event>
<define-basic-event name="m11e32"><float value="0.00529"/></define-basic-event>
<define-basic-event name="m11e33"><float value="0.00657"/></define-basic-event>
<define-basic-event name="m11e34"><float value="0.00656"/></define-basic-event>
<define-basic-event name="m11e35"><float value="0.00508"/></define-basic-event>
<define-basic-event name="m11e36"><float value="0.0112"/></define-basic-event>
<define-basic-event name="m11e37"><float value="0.0113"/></define-basic-event>
<define-basic-event name="m11e38"><float value="0.052"/></define-basic-event>
<define-basic-event name="m11e39"><float value="0.0336"/></define-basic-event>
<define-basic-event name="m11e41"><float value="0.05"/></define-basic-event>
<define-basic-event name="m11e42"><float value="0.016"/></define-basic-event>
<define-basic-event name="m11e43"><float value="0.0555"/></define-basic-event>
<define-basic-event name="m11e44"><float value="0.0213"/></define-basic-event>
<define-basic-event name="m11e45"><float value="0.00773"/></define-basic-event>
<define-basic-event name="m11e46"><float value="0.00781"/></define-basic-event>
<define-basic-event name="m11e47"><float value="0.0985"/></define-basic-event>
<define-basic-event name="m11e49"><float value="0.0151"/></define-basic-event>
<define-basic-event name="m12e0"><float value="0.00658"/></define-basic-event>
<define-basic-event name="m12e1"><float value="0.0282"/></define-basic-event>
<define-basic-event name="m12e2"><float value="0.044"/></define-basic-event>
<define-basic-event name="m12e3"><float value="0.0208"/></define-basic-event>
<define-basic-event name="m12e6"><float value="0.0123"/></define-basic-event>
<define-basic-event name="m12e7"><float value="0.00967"/></define-basic-event>
<define-basic-event name="m12e8"><float value="0.0124"/></define-basic-event>
<define-basic-event name="m12e10"><float value="0.0302"/></define-basic-event>
<define-basic-event name="m12e14"><float value="0.0114"/></define-basic-event>
<define-basic-event name="m12e15"><float value="0.00532"/></define-basic-event>
<define-basic-event name="m12e16"><float value="0.0251"/></define-basic-event>
<define-basic-event name="m12e17"><float value="0.0848"/></define-basic-event>
<define-basic-event name="m12e18"><float value="0.011"/></define-basic-event>
<define-basic-event name="m12e20"><float value="0.0418"/></define-basic-event>
<define-basic-event name="m12e21"><float value="0.0466"/></define-basic-event>
<define-basic-event name="m12e22"><float value="0.00616"/></define-basic-event>
<define-basic-event name="m12e23"><float value="0.0935"/></define-basic-event>
<define-basic-event name="m12e24"><float value="0.0149"/></define-basic-event>
<define-basic-event name="m12e25"><float value="0.0264"/></define-basic-event>
<define-basic-event name="m12e26"><float value="0.0557"/></define-basic-event>
<define-basic-event name="m12e27"><float value="0.0229"/></define-basic-event>
<define-basic-event name="m12e28"><float value="0.0285"/></define-basic-event>
<define-basic-event name="m12e29"><float value="0.032"/></define-basic-event>
<define-basic-event name="m12e30"><float value="0.019"/></define-basic-event>
<define-basic-event name="m12e31"><float value="0.00745"/></define-basic-event>
<define-basic-event name="m12e32"><float value="0.00626"/></define-basic-event>
<define-basic-event name="m12e33"><float value="0.0284"/></define-basic-event>
<define-basic-event name="m12e35"><float value="0.0596"/></define-basic-event>
<define-basic-event name="m12e38"><float value="0.0498"/></define-basic-event>
<define-basic-event name="m12e39"><float value="0.0149"/></define-basic-event>
<define-basic-event name="m12e40"><float value="0.012"/></define-basic-event>
<define-basic-event name="m12e41"><float value="0.00799"/></define-basic-event>
<define-basic-event name="m12e42"><float value="0.0542"/></define-basic-event>
<define-basic-event name="m12e43"><float value="0.0607"/></define-basic-event>
<define-basic-event name="m13e1"><float value="0.0169"/></define-basic-event>
<define-basic-event name="m13e2"><float value="0.0175"/></define-basic-event>
<define-basic-event name="m13e3"><float value="0.00756"/></define-basic-event>
<define-basic-event name="m13e4"><float value="0.0299"/></define-basic-event>
<define-basic-event name="m13e6"><float value="0.0257"/></define-basic-event>
<define-basic-event name="m13e9"><float value="0.00761"/></define-basic-event>
<define-basic-event name="m13e11"><float value="0.0431"/></define-basic-event>
<define-basic-event name="m13e12"><float value="0.0165"/></define-basic-event>
<define-basic-event name="m13e13"><float value="0.0472"/></define-basic-event>
<define-basic-event name="m13e14"><float value="0.00855"/></define-basic-event>
<define-basic-event name="m13e15"><float value="0.0122"/></define-basic-event>
<define-basic-event name="m13e17"><float value="0.0219"/></define-basic-event>
<define-basic-event name="m13e19"><float value="0.0234"/></define-basic-event>
<define-basic-event name="m13e21"><float value="0.0414"/></define-basic-event>
<define-basic-event name="m13e22"><float value="0.00535"/></define-basic-event>
<define-basic-event name="m13e23"><float value="0.055"/></define-basic-event>
<define-basic-event name="m13e24"><float value="0.0323"/></define-basic-event>
<define-basic-event name="m13e25"><float value="0.00682"/></define-basic-event>
<define-basic-event name="m13e26"><float value="0.0153"/></define-basic-event>
<define-basic-event name="m13e27"><float value="0.0189"/></define-basic-event>
<define-basic-event name="m13e28"><float value="0.0319"/></define-basic-event>
<define-basic-event name="m13e29"><float value="0.00586"/></define-basic-event>
<define-basic-event name="m13e30"><float value="0.052"/></define-basic-event>
<define-basic-event name="m13e31"><float value="0.00809"/></define-basic-event>
<define-basic-event name="m13e32"><float value="0.00745"/></define-basic-event>
<define-basic-event name="m13e33"><float value="0.0795"/></define-basic-event>
<define-basic-event name="m13e34"><float value="0.0587"/></define-basic-event>
<define-basic-event name="m13e35"><float value="0.00702"/></define-basic-event>
<define-basic-event name="m13e36"><float value="0.0184"/></define-basic-event>
<define-basic-event name="m13e37"><float value="0.029"/></define-basic-event>
<define-basic-event name="m13e38"><float value="0.0466"/></define-basic-event>
<define-basic-event name="m13e39"><float value="0.0227"/></define-basic-event>
<define-basic-event name="m13e42"><float value="0.0958"/></define-basic-event>
<define-basic-event name="m13e43"><float value="0.00946"/></define-basic-event>
<define-basic-event name="m13e46"><float value="0.0236"/></define-basic-event>
<define-basic-event name="m13e47"><float value="0.0573"/></define-basic-event>
<define-basic-event name="m13e48"><float value="0.0283"/></define-basic-event>
<define-basic-event name="m13e49"><float value="0.0439"/></define-basic-event>
<define-basic-event name="m13e50"><float value="0.043"/></define-basic-event>
<define-basic-event name="m13e52"><float value="0.0959"/></define-basic-event>
<define-basic-event name="m13e53"><float value="0.027"/></define-basic-event>
<define-basic-event name="m13e54"><float value="0.0365"/></define-basic-event>
<define-basic-event name="m13e55"><float value="0.0256"/></define-basic-event>
<define-basic-event name="m13e57"><float value="0.00561"/></define-basic-event>
<define-basic-event name="m13e58"><float value="0.00828"/></define-basic-event>
<define-basic-event name="m13e59"><float value="0.0373"/></define-basic-event>
</define-fault-tree>
</opsa-mef>
