<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="large-module">
<define-gate name="m0g1"><or><basic-event name="m0e104"/><basic-event name="m0e20"/><basic-event name="m0e94"/></or></define-gate>
<define-gate name="m0g2"><or><basic-event name="m0e23"/><basic-event name="m0e66"/><basic-event name="m0e88"/></or></define-gate>
<define-gate name="m0g3"><or><basic-event name="m0e0"/><basic-event name="m0e49"/><basic-event name="m0e75"/></or></define-gate>
<define-gate name="m0g4"><or><basic-event name="m0e5"/><basic-event name="m0e101"/><basic-event name="m0e31"/></or></define-gate>
<define-gate name="m0g7"><or><basic-event name="m0e95"/><basic-event name="m0e14"/><basic-event name="m0e36"/></or></define-gate>
<define-gate name="m0g8"><or><basic-event name="m0e43"/><basic-event name="m0e62"/><basic-event name="m0e3"/></or></define-gate>
<define-gate name="m0g10"><or><basic-event name="m0e98"/><basic-event name="m0e77"/><basic-event name="m0e94"/></or></define-gate>
<define-gate name="m0g12"><or><basic-event name="m0e51"/><basic-event name="m0e79"/><basic-event name="m0e90"/></or></define-gate>
<define-gate name="m0g13"><or><basic-event name="m0e19"/><basic-event name="m0e60"/><basic-event name="m0e28"/></or></define-gate>
<define-gate name="m0g14"><or><basic-event name="m0e11"/><basic-event name="m0e84"/><basic-event name="m0e87"/></or></define-gate>
<define-gate name="m0g15"><or><basic-event name="m0e40"/><basic-event name="m0e107"/><basic-event name="m0e13"/></or></define-gate>
<define-gate name="m0g17"><or><basic-event name="m0e16"/><basic-event name="m0e66"/><basic-event name="m0e74"/></or></define-gate>
<define-gate name="m0g18"><or><basic-event name="m0e99"/><basic-event name="m0e50"/><basic-event name="m0e62"/></or></define-gate>
<define-gate name="m0g20"><or><basic-event name="m0e43"/><basic-event name="m0e33"/><basic-event name="m0e77"/></or></define-gate>
<define-gate name="m0g21"><or><basic-event name="m0e53"/><basic-event name="m0e83"/><basic-event name="m0e2"/></or></define-gate>
<define-gate name="m0g22"><or><basic-event name="m0e89"/><basic-event name="m0e71"/><basic-event name="m0e17"/></or></define-gate>
<define-gate name="m0g23"><or><basic-event name="m0e85"/><basic-event name="m0e7"/><basic-event name="m0e32"/></or></define-gate>
<define-gate name="m0g25"><or><basic-event name="m0e21"/><basic-event name="m0e12"/><basic-event name="m0e58"/></or></define-gate>
<define-gate name="m0g26"><or><basic-event name="m0e81"/><basic-event name="m0e29"/><basic-event name="m0e65"/></or></define-gate>
<define-gate name="m0g27"><or><basic-event name="m0e90"/><basic-event name="m0e4"/><basic-event name="m0e31"/></or></define-gate>
<define-gate name="m0g28"><or><basic-event name="m0e29"/><basic-event name="m0e91"/><basic-event name="m0e56"/></or></define-gate>
<define-gate name="m0g30"><or><basic-event name="m0e75"/><basic-event name="m0e29"/><basic-event name="m0e79"/></or></define-gate>
<define-gate name="m0g33"><or><basic-event name="m0e87"/><basic-event name="m0e54"/><basic-event name="m0e35"/></or></define-gate>
<define-gate name="m0g34"><or><basic-event name="m0e67"/><basic-event name="m0e96"/><basic-event name="m0e0"/></or></define-gate>
<define-gate name="m0g35"><or><basic-event name="m0e19"/><basic-event name="m0e4"/><basic-event name="m0e49"/></or></define-gate>
<define-gate name="m0g36"><or><basic-event name="m0e52"/><basic-event name="m0e20"/><basic-event name="m0e14"/></or></define-gate>
<define-gate name="m0g37"><or><basic-event name="m0e65"/><basic-event name="m0e92"/><basic-event name="m0e11"/></or></define-gate>
<define-gate name="m0g38"><or><basic-event name="m0e30"/><basic-event name="m0e13"/><basic-event name="m0e12"/></or></define-gate>
<define-gate name="m0g39"><or><basic-event name="m0e2"/><basic-event name="m0e23"/><basic-event name="m0e96"/></or></define-gate>
<define-gate name="m0g40"><or><basic-event name="m0e29"/><basic-event name="m0e13"/><basic-event name="m0e27"/></or></define-gate>
<define-gate name="m0g41"><or><basic-event name="m0e3"/><basic-event name="m0e66"/><basic-event name="m0e85"/></or></define-gate>
<define-gate name="m0g42"><or><basic-event name="m0e59"/><basic-event name="m0e58"/><basic-event name="m0e39"/></or></define-gate>
<define-gate name="m0g43"><or><basic-event name="m0e68"/><basic-event name="m0e82"/><basic-event name="m0e48"/></or></define-gate>
<define-gate name="m0g44"><or><basic-event name="m0e27"/><basic-event name="m0e87"/><basic-event name="m0e97"/></or></define-gate>
<define-gate name="m0g46"><or><basic-event name="m0e55"/><basic-event name="m0e54"/><basic-event name="m0e65"/></or></define-gate>
<define-gate name="m0g47"><or><basic-event name="m0e2"/><basic-event name="m0e74"/><basic-event name="m0e75"/></or></define-gate>
<define-gate name="m0g48"><or><basic-event name="m0e6"/><basic-event name="m0e53"/><basic-event name="m0e67"/></or></define-gate>
<define-gate name="m0g49"><or><basic-event name="m0e74"/><basic-event name="m0e23"/><basic-event name="m0e12"/></or></define-gate>
<define-gate name="m0g51"><or><basic-event name="m0e46"/><basic-event name="m0e2"/><basic-event name="m0e66"/></or></define-gate>
<define-gate name="m0g52"><or><basic-event name="m0e15"/><basic-event name="m0e78"/><basic-event name="m0e46"/></or></define-gate>
<define-gate name="m0g53"><or><basic-event name="m0e37"/><basic-event name="m0e88"/><basic-event name="m0e47"/></or></define-gate>
<define-gate name="m0g56"><or><basic-event name="m0e39"/><basic-event name="m0e25"/><basic-event name="m0e107"/></or></define-gate>
<define-gate name="m0g57"><or><basic-event name="m0e99"/><basic-event name="m0e86"/><basic-event name="m0e105"/></or></define-gate>
<define-gate name="m0g59"><or><basic-event name="m0e7"/><basic-event name="m0e52"/><basic-event name="m0e81"/></or></define-gate>
<define-gate name="m0g60"><or><basic-event name="m0e62"/><basic-event name="m0e59"/><basic-event name="m0e26"/></or></define-gate>
<define-gate name="m0g61"><or><basic-event name="m0e75"/><basic-event name="m0e78"/><basic-event name="m0e9"/></or></define-gate>
<define-gate name="m0g62"><or><basic-event name="m0e0"/><basic-event name="m0e36"/><basic-event name="m0e3"/></or></define-gate>
<define-gate name="m0g63"><or><basic-event name="m0e47"/><basic-event name="m0e39"/><basic-event name="m0e92"/></or></define-gate>
<define-gate name="m0g64"><or><basic-event name="m0e9"/><basic-event name="m0e28"/><basic-event name="m0e96"/></or></define-gate>
<define-gate name="m0g65"><or><basic-event name="m0e62"/><basic-event name="m0e24"/><basic-event name="m0e14"/></or></define-gate>
<define-gate name="m0g66"><or><basic-event name="m0e73"/><basic-event name="m0e47"/><basic-event name="m0e50"/></or></define-gate>
<define-gate name="m0g67"><or><basic-event name="m0e91"/><basic-event name="m0e59"/><basic-event name="m0e17"/></or></define-gate>
<define-gate name="m0g68"><or><basic-event name="m0e96"/><basic-event name="m0e44"/><basic-event name="m0e50"/></or></define-gate>
<define-gate name="m0g70"><or><basic-event name="m0e78"/><basic-event name="m0e108"/><basic-event name="m0e42"/></or></define-gate>
<define-gate name="m0g71"><or><basic-event name="m0e82"/><basic-event name="m0e50"/><basic-event name="m0e27"/></or></define-gate>
<define-gate name="m0g72"><or><basic-event name="m0e88"/><basic-event name="m0e13"/><basic-event name="m0e3"/></or></define-gate>
<define-gate name="m0g74"><or><basic-event name="m0e99"/><basic-event name="m0e5"/><basic-event name="m0e92"/></or></define-gate>
<define-gate name="m0g76"><or><basic-event name="m0e45"/><basic-event name="m0e58"/><basic-event name="m0e18"/></or></define-gate>
<define-gate name="m0g77"><or><basic-event name="m0e102"/><basic-event name="m0e47"/><basic-event name="m0e34"/></or></define-gate>
<define-gate name="m0g79"><or><basic-event name="m0e93"/><basic-event name="m0e102"/><basic-event name="m0e53"/></or></define-gate>
<define-gate name="m0g80"><or><basic-event name="m0e62"/><basic-event name="m0e107"/><basic-event name="m0e87"/></or></define-gate>
<define-gate name="m0g81"><or><basic-event name="m0e37"/><basic-event name="m0e50"/><basic-event name="m0e29"/></or></define-gate>
<define-gate name="m0g82"><or><basic-event name="m0e20"/><basic-event name="m0e62"/><basic-event name="m0e76"/></or></define-gate>
<define-gate name="m0g83"><or><basic-event name="m0e33"/><basic-event name="m0e70"/><basic-event name="m0e54"/></or></define-gate>
<define-gate name="m0g84"><or><basic-event name="m0e89"/><basic-event name="m0e86"/><basic-event name="m0e10"/></or></define-gate>
<define-gate name="m0g85"><or><basic-event name="m0e74"/><basic-event name="m0e93"/><basic-event name="m0e104"/></or></define-gate>
<define-gate name="m0g86"><or><basic-event name="m0e73"/><basic-event name="m0e12"/><basic-event name="m0e9"/></or></define-gate>
<define-gate name="m0g87"><or><basic-event name="m0e45"/><basic-event name="m0e22"/><basic-event name="m0e69"/></or></define-gate>
<define-gate name="m0g88"><or><basic-event name="m0e18"/><basic-event name="m0e103"/><basic-event name="m0e53"/></or></define-gate>
<define-gate name="m0g90"><or><basic-event name="m0e87"/><basic-event name="m0e103"/><basic-event name="m0e82"/></or></define-gate>
<define-gate name="m0g94"><or><basic-event name="m0e56"/><basic-event name="m0e22"/><basic-event name="m0e67"/></or></define-gate>
<define-gate name="m0g97"><or><basic-event name="m0e12"/><basic-event name="m0e42"/><basic-event name="m0e66"/></or></define-gate>
<define-gate name="m0g98"><or><basic-event name="m0e31"/><basic-event name="m0e91"/><basic-event name="m0e65"/></or></define-gate>
<define-gate name="m0g99"><or><basic-event name="m0e32"/><basic-event name="m0e21"/><basic-event name="m0e20"/></or></define-gate>
<define-gate name="m0g100"><or><basic-event name="m0e59"/><basic-event name="m0e90"/><basic-event name="m0e30"/></or></define-gate>
<define-gate name="m0g101"><or><basic-event name="m0e51"/><basic-event name="m0e45"/><basic-event name="m0e100"/></or></define-gate>
<define-gate name="m0g105"><or><basic-event name="m0e76"/><basic-event name="m0e49"/><basic-event name="m0e94"/></or></define-gate>
<define-gate name="m0g106"><or><basic-event name="m0e23"/><basic-event name="m0e50"/><basic-event name="m0e65"/></or></define-gate>
<define-gate name="m0g107"><or><basic-event name="m0e6"/><basic-event name="m0e61"/><basic-event name="m0e35"/></or></define-gate>
<define-gate name="m0g108"><or><basic-event name="m0e51"/><basic-event name="m0e32"/><basic-event name="m0e90"/></or></define-gate>
<define-gate name="m0g109"><or><basic-event name="m0e93"/><basic-event name="m0e52"/><basic-event name="m0e90"/></or></define-gate>
<define-gate name="m0g110"><or><basic-event name="m0e82"/><basic-event name="m0e60"/><basic-event name="m0e46"/></or></define-gate>
<define-gate name="m0g112"><or><basic-event name="m0e95"/><basic-event name="m0e84"/><basic-event name="m0e10"/></or></define-gate>
<define-gate name="m0g113"><or><basic-event name="m0e97"/><basic-event name="m0e104"/><basic-event name="m0e109"/></or></define-gate>
<define-gate name="m0g114"><or><basic-event name="m0e92"/><basic-event name="m0e28"/><basic-event name="m0e68"/></or></define-gate>
<define-gate name="m0g115"><or><basic-event name="m0e79"/><basic-event name="m0e24"/><basic-event name="m0e51"/></or></define-gate>
<define-gate name="m0g117"><or><basic-event name="m0e81"/><basic-event name="m0e1"/><basic-event name="m0e40"/></or></define-gate>
<define-gate name="m0g118"><or><basic-event name="m0e59"/><basic-event name="m0e67"/><basic-event name="m0e91"/></or></define-gate>
<define-gate name="m0g119"><or><basic-event name="m0e59"/><basic-event name="m0e83"/><basic-event name="m0e22"/></or></define-gate>
<define-gate name="m0g120"><or><basic-event name="m0e104"/><basic-event name="m0e12"/><basic-event name="m0e2"/></or></define-gate>
<define-gate name="m0g121"><and><gate name="m0g52"/><gate name="m0g28"/></and></define-gate>
<define-gate name="m0g123"><and><gate name="m0g114"/><gate name="m0g13"/><basic-event name="m0e102"/></and></define-gate>
<define-gate name="m0g124"><and><gate name="m0g26"/><gate name="m0g36"/></and></define-gate>
<define-gate name="m0g126"><and><gate name="m0g2"/><gate name="m0g79"/></and></define-gate>
<define-gate name="m0g127"><and><gate name="m0g62"/><gate name="m0g33"/></and></define-gate>
<define-gate name="m0g128"><and><gate name="m0g23"/><gate name="m0g60"/></and></define-gate>
<define-gate name="m0g129"><and><gate name="m0g98"/><gate name="m0g10"/><basic-event name="m0e68"/></and></define-gate>
<define-gate name="m0g130"><and><gate name="m0g108"/><gate name="m0g86"/></and></define-gate>
<define-gate name="m0g131"><and><gate name="m0g97"/><gate name="m0g76"/><basic-event name="m0e42"/></and></define-gate>
<define-gate name="m0g132"><and><gate name="m0g59"/><gate name="m0g35"/></and></define-gate>
<define-gate name="m0g133"><and><gate name="m0g59"/><gate name="m0g4"/></and></define-gate>
<define-gate name="m0g136"><and><gate name="m0g101"/><gate name="m0g107"/></and></define-gate>
<define-gate name="m0g137"><and><gate name="m0g18"/><gate name="m0g7"/><basic-event name="m0e59"/></and></define-gate>
<define-gate name="m0g138"><and><gate name="m0g87"/><gate name="m0g38"/><basic-event name="m0e59"/></and></define-gate>
<define-gate name="m0g139"><and><gate name="m0g1"/><gate name="m0g47"/><basic-event name="m0e72"/></and></define-gate>
<define-gate name="m0g140"><and><gate name="m0g57"/><gate name="m0g27"/></and></define-gate>
<define-gate name="m0g141"><and><gate name="m0g40"/><gate name="m0g64"/></and></define-gate>
<define-gate name="m0g146"><and><gate name="m0g67"/><gate name="m0g108"/></and></define-gate>
<define-gate name="m0g147"><and><gate name="m0g66"/><gate name="m0g82"/><basic-event name="m0e108"/></and></define-gate>
<define-gate name="m0g148"><and><gate name="m0g109"/><gate name="m0g20"/></and></define-gate>
<define-gate name="m0g149"><and><gate name="m0g81"/><gate name="m0g12"/><basic-event name="m0e58"/></and></define-gate>
<define-gate name="m0g150"><and><gate name="m0g72"/><gate name="m0g30"/></and></define-gate>
<define-gate name="m0g151"><and><gate name="m0g8"/><gate name="m0g15"/><basic-event name="m0e48"/></and></define-gate>
<define-gate name="m0g152"><and><gate name="m0g110"/><gate name="m0g47"/><basic-event name="m0e42"/></and></define-gate>
<define-gate name="m0g154"><and><gate name="m0g60"/><gate name="m0g115"/><basic-event name="m0e81"/></and></define-gate>
<define-gate name="m0g155"><and><gate name="m0g28"/><gate name="m0g119"/><basic-event name="m0e30"/></and></define-gate>
<define-gate name="m0g156"><and><gate name="m0g61"/><gate name="m0g25"/></and></define-gate>
<define-gate name="m0g157"><and><gate name="m0g109"/><gate name="m0g48"/><basic-event name="m0e17"/></and></define-gate>
<define-gate name="m0g159"><and><gate name="m0g82"/><gate name="m0g49"/><basic-event name="m0e43"/></and></define-gate>
<define-gate name="m0g162"><and><gate name="m0g94"/><gate name="m0g42"/></and></define-gate>
<define-gate name="m0g164"><and><gate name="m0g120"/><gate name="m0g81"/></and></define-gate>
<define-gate name="m0g167"><and><gate name="m0g23"/><gate name="m0g34"/></and></define-gate>
<define-gate name="m0g170"><and><gate name="m0g22"/><gate name="m0g46"/><basic-event name="m0e93"/></and></define-gate>
<define-gate name="m0g171"><and><gate name="m0g98"/><gate name="m0g84"/><basic-event name="m0e30"/></and></define-gate>
<define-gate name="m0g173"><and><gate name="m0g70"/><gate name="m0g37"/><basic-event name="m0e46"/></and></define-gate>
<define-gate name="m0g174"><and><gate name="m0g41"/><gate name="m0g26"/></and></define-gate>
<define-gate name="m0g176"><and><gate name="m0g43"/><gate name="m0g33"/><basic-event name="m0e11"/></and></define-gate>
<define-gate name="m0g177"><and><gate name="m0g44"/><gate name="m0g25"/><basic-event name="m0e78"/></and></define-gate>
<define-gate name="m0g179"><and><gate name="m0g83"/><gate name="m0g99"/></and></define-gate>
<define-gate name="m0g181"><and><gate name="m0g100"/><gate name="m0g35"/><basic-event name="m0e108"/></and></define-gate>
<define-gate name="m0g182"><and><gate name="m0g15"/><gate name="m0g44"/></and></define-gate>
<define-gate name="m0g184"><and><gate name="m0g30"/><gate name="m0g7"/><basic-event name="m0e79"/></and></define-gate>
<define-gate name="m0g186"><and><gate name="m0g80"/><gate name="m0g77"/><basic-event name="m0e85"/></and></define-gate>
<define-gate name="m0g187"><and><gate name="m0g64"/><gate name="m0g52"/></and></define-gate>
<define-gate name="m0g188"><and><gate name="m0g59"/><gate name="m0g22"/><basic-event name="m0e5"/></and></define-gate>
<define-gate name="m0g189"><and><gate name="m0g113"/><gate name="m0g14"/><basic-event name="m0e15"/></and></define-gate>
<define-gate name="m0g190"><and><gate name="m0g120"/><gate name="m0g118"/></and></define-gate>
<define-gate name="m0g193"><and><gate name="m0g23"/><gate name="m0g4"/><basic-event name="m0e11"/></and></define-gate>
<define-gate name="m0g194"><and><gate name="m0g44"/><gate name="m0g105"/></and></define-gate>
<define-gate name="m0g195"><and><gate name="m0g7"/><gate name="m0g110"/></and></define-gate>
<define-gate name="m0g198"><and><gate name="m0g7"/><gate name="m0g26"/></and></define-gate>
<define-gate name="m0g200"><and><gate name="m0g44"/><gate name="m0g88"/></and></define-gate>
<define-gate name="m0g203"><and><gate name="m0g79"/><gate name="m0g28"/></and></define-gate>
<define-gate name="m0g204"><and><gate name="m0g44"/><gate name="m0g80"/></and></define-gate>
<define-gate name="m0g206"><and><gate name="m0g68"/><gate name="m0g65"/></and></define-gate>
<define-gate name="m0g207"><and><gate name="m0g87"/><gate name="m0g21"/></and></define-gate>
<define-gate name="m0g210"><and><gate name="m0g17"/><gate name="m0g51"/><basic-event name="m0e12"/></and></define-gate>
<define-gate name="m0g211"><and><gate name="m0g72"/><gate name="m0g13"/><basic-event name="m0e97"/></and></define-gate>
<define-gate name="m0g212"><and><gate name="m0g63"/><gate name="m0g36"/><basic-event name="m0e89"/></and></define-gate>
<define-gate name="m0g213"><and><gate name="m0g71"/><gate name="m0g85"/><basic-event name="m0e96"/></and></define-gate>
<define-gate name="m0g214"><and><gate name="m0g26"/><gate name="m0g28"/><basic-event name="m0e82"/></and></define-gate>
<define-gate name="m0g215"><and><gate name="m0g18"/><gate name="m0g81"/><basic-event name="m0e92"/></and></define-gate>
<define-gate name="m0g219"><and><gate name="m0g98"/><gate name="m0g12"/></and></define-gate>
<define-gate name="m0g221"><and><gate name="m0g21"/><gate name="m0g106"/><basic-event name="m0e108"/></and></define-gate>
<define-gate name="m0g223"><and><gate name="m0g53"/><gate name="m0g115"/><basic-event name="m0e58"/></and></define-gate>
<define-gate name="m0g225"><and><gate name="m0g82"/><gate name="m0g90"/></and></define-gate>
<define-gate name="m0g226"><and><gate name="m0g117"/><gate name="m0g3"/><basic-event name="m0e68"/></and></define-gate>
<define-gate name="m0g227"><and><gate name="m0g94"/><gate name="m0g51"/></and></define-gate>
<define-gate name="m0g229"><and><gate name="m0g56"/><gate name="m0g99"/><basic-event name="m0e57"/></and></define-gate>
<define-gate name="m0g230"><and><gate name="m0g112"/><gate name="m0g59"/></and></define-gate>
<define-gate name="m0g232"><and><gate name="m0g79"/><gate name="m0g25"/></and></define-gate>
<define-gate name="m0g234"><and><gate name="m0g109"/><gate name="m0g74"/><basic-event name="m0e47"/></and></define-gate>
<define-gate name="m0g238"><and><gate name="m0g88"/><gate name="m0g120"/><basic-event name="m0e107"/></and></define-gate>
<define-gate name="m0g239"><and><gate name="m0g106"/><gate name="m0g39"/><basic-event name="m0e3"/></and></define-gate>
<define-gate name="m0g241"><or><gate name="m0g213"/><gate name="m0g206"/><gate name="m0g164"/><gate name="m0g226"/></or></define-gate>
<define-gate name="m0g242"><or><gate name="m0g177"/><gate name="m0g130"/><gate name="m0g174"/><gate name="m0g181"/></or></define-gate>
<define-gate name="m0g243"><or><gate name="m0g227"/><gate name="m0g212"/><gate name="m0g123"/><gate name="m0g157"/></or></define-gate>
<define-gate name="m0g244"><or><gate name="m0g195"/><gate name="m0g194"/><gate name="m0g137"/><gate name="m0g148"/></or></define-gate>
<define-gate name="m0g245"><or><gate name="m0g140"/><gate name="m0g141"/><gate name="m0g198"/><gate name="m0g219"/></or></define-gate>
<define-gate name="m0g248"><or><gate name="m0g203"/><gate name="m0g131"/><gate name="m0g184"/><gate name="m0g182"/></or></define-gate>
<define-gate name="m0g249"><or><gate name="m0g223"/><gate name="m0g221"/><gate name="m0g238"/><gate name="m0g151"/></or></define-gate>
<define-gate name="m0g250"><or><gate name="m0g140"/><gate name="m0g193"/><gate name="m0g159"/><gate name="m0g229"/></or></define-gate>
<define-gate name="m0g251"><or><gate name="m0g230"/><gate name="m0g239"/><gate name="m0g150"/><gate name="m0g146"/></or></define-gate>
<define-gate name="m0g252"><or><gate name="m0g200"/><gate name="m0g211"/><gate name="m0g239"/><gate name="m0g232"/></or></define-gate>
<define-gate name="m0g254"><or><gate name="m0g171"/><gate name="m0g188"/><gate name="m0g173"/><gate name="m0g151"/></or></define-gate>
<define-gate name="m0g256"><or><gate name="m0g154"/><gate name="m0g206"/><gate name="m0g152"/><gate name="m0g138"/></or></define-gate>
<define-gate name="m0g257"><or><gate name="m0g200"/><gate name="m0g214"/><gate name="m0g171"/><gate name="m0g226"/></or></define-gate>
<define-gate name="m0g258"><or><gate name="m0g176"/><gate name="m0g136"/><gate name="m0g179"/><gate name="m0g171"/></or></define-gate>
<define-gate name="m0g260"><or><gate name="m0g148"/><gate name="m0g151"/><gate name="m0g149"/><gate name="m0g128"/></or></define-gate>
<define-gate name="m0g261"><or><gate name="m0g189"/><gate name="m0g188"/><gate name="m0g225"/><gate name="m0g234"/></or></define-gate>
<define-gate name="m0g262"><or><gate name="m0g132"/><gate name="m0g198"/><gate name="m0g190"/><gate name="m0g207"/></or></define-gate>
<define-gate name="m0g263"><or><gate name="m0g121"/><gate name="m0g127"/><gate name="m0g170"/><gate name="m0g211"/></or></define-gate>
<define-gate name="m0g265"><or><gate name="m0g155"/><gate name="m0g133"/><gate name="m0g167"/><gate name="m0g186"/></or></define-gate>
<define-gate name="m0g266"><or><gate name="m0g167"/><gate name="m0g187"/><gate name="m0g221"/><gate name="m0g184"/></or></define-gate>
<define-gate name="m0g267"><or><gate name="m0g195"/><gate name="m0g129"/><gate name="m0g211"/><gate name="m0g179"/></or></define-gate>
<define-gate name="m0g268"><or><gate name="m0g215"/><gate name="m0g210"/><gate name="m0g149"/><gate name="m0g156"/></or></define-gate>
<define-gate name="m0g269"><or><gate name="m0g124"/><gate name="m0g182"/><gate name="m0g126"/><gate name="m0g137"/></or></define-gate>
<define-gate name="m0g270"><or><gate name="m0g204"/><gate name="m0g139"/><gate name="m0g147"/><gate name="m0g162"/></or></define-gate>
<define-gate name="m0g271"><atleast min="2"><gate name="m0g248"/><gate name="m0g258"/><gate name="m0g242"/></atleast></define-gate>
<define-gate name="m0g272"><atleast min="2"><gate name="m0g260"/><gate name="m0g245"/><gate name="m0g261"/></atleast></define-gate>
<define-gate name="m0g273"><atleast min="2"><gate name="m0g250"/><gate name="m0g265"/><gate name="m0g244"/></atleast></define-gate>
<define-gate name="m0g274"><atleast min="2"><gate name="m0g261"/><gate name="m0g258"/><gate name="m0g243"/></atleast></define-gate>
<define-gate name="m0g275"><atleast min="2"><gate name="m0g262"/><gate name="m0g245"/><gate name="m0g254"/></atleast></define-gate>
<define-gate name="m0g276"><atleast min="2"><gate name="m0g263"/><gate name="m0g245"/><gate name="m0g242"/></atleast></define-gate>
<define-gate name="m0g277"><atleast min="2"><gate name="m0g250"/><gate name="m0g257"/><gate name="m0g262"/></atleast></define-gate>
<define-gate name="m0g278"><atleast min="2"><gate name="m0g249"/><gate name="m0g256"/><gate name="m0g242"/></atleast></define-gate>
<define-gate name="m0g279"><atleast min="2"><gate name="m0g258"/><gate name="m0g252"/><gate name="m0g265"/></atleast></define-gate>
<define-gate name="m0g280"><atleast min="2"><gate name="m0g251"/><gate name="m0g262"/><gate name="m0g270"/></atleast></define-gate>
<define-gate name="m0g281"><atleast min="2"><gate name="m0g244"/><gate name="m0g260"/><gate name="m0g252"/></atleast></define-gate>
<define-gate name="m0g282"><atleast min="2"><gate name="m0g244"/><gate name="m0g260"/><gate name="m0g266"/></atleast></define-gate>
<define-gate name="m0g283"><atleast min="2"><gate name="m0g252"/><gate name="m0g266"/><gate name="m0g261"/></atleast></define-gate>
<define-gate name="m0g284"><atleast min="2"><gate name="m0g249"/><gate name="m0g266"/><gate name="m0g256"/></atleast></define-gate>
<define-gate name="m0g285"><atleast min="2"><gate name="m0g269"/><gate name="m0g250"/><gate name="m0g257"/></atleast></define-gate>
<define-gate name="m0g286"><atleast min="2"><gate name="m0g260"/><gate name="m0g245"/><gate name="m0g241"/></atleast></define-gate>
<define-gate name="m0g287"><atleast min="2"><gate name="m0g242"/><gate name="m0g251"/><gate name="m0g254"/></atleast></define-gate>
<define-gate name="m0g288"><atleast min="2"><gate name="m0g267"/><gate name="m0g261"/><gate name="m0g241"/></atleast></define-gate>
<define-gate name="m0g289"><atleast min="2"><gate name="m0g252"/><gate name="m0g262"/><gate name="m0g258"/></atleast></define-gate>
<define-gate name="m0g290"><atleast min="2"><gate name="m0g263"/><gate name="m0g242"/><gate name="m0g268"/></atleast></define-gate>
<define-gate name="m0"><or><gate name="m0g271"/><gate name="m0g272"/><gate name="m0g273"/><gate name="m0g274"/><gate name="m0g275"/><gate name="m0g276"/><gate name="m0g277"/><gate name="m0g278"/><gate name="m0g279"/><gate name="m0g280"/><gate name="m0g281"/><gate name="m0g282"/><gate name="m0g283"/><gate name="m0g284"/><gate name="m0g285"/><gate name="m0g286"/><gate name="m0g287"/><gate name="m0g288"/><gate name="m0g289"/><gate name="m0g290"/></or></define-gate>
<define-gate name="m1g1"><or><basic-event name="m1e13"/><basic-event name="m1e0"/><basic-event name="m1e3"/></or></define-gate>
<define-gate name="m1g2"><or><basic-event name="m1e9"/><basic-event name="m1e12"/><basic-event name="m1e3"/></or></define-gate>
<define-gate name="m1g3"><or><basic-event name="m1e6"/><basic-event name="m1e1"/><basic-event name="m1e5"/></or></define-gate>
<define-gate name="m1g4"><or><basic-event name="m1e1"/><basic-event name="m1e9"/><basic-event name="m1e13"/></or></define-gate>
<define-gate name="m1g5"><or><basic-event name="m1e3"/><basic-event name="m1e13"/><basic-event name="m1e8"/></or></define-gate>
<define-gate name="m1g6"><or><basic-event name="m1e3"/><basic-event name="m1e1"/><basic-event name="m1e0"/></or></define-gate>
<define-gate name="m1g7"><or><basic-event name="m1e11"/><basic-event name="m1e6"/><basic-event name="m1e1"/></or></define-gate>
<define-gate name="m1g8"><or><basic-event name="m1e8"/><basic-event name="m1e4"/><basic-event name="m1e9"/></or></define-gate>
<define-gate name="m1g9"><and><gate name="m1g4"/><gate name="m1g1"/></and></define-gate>
<define-gate name="m1g11"><and><gate name="m1g3"/><gate name="m1g2"/><basic-event name="m1e5"/></and></define-gate>
<define-gate name="m1g12"><and><gate name="m1g1"/><gate name="m1g5"/><basic-event name="m1e6"/></and></define-gate>
<define-gate name="m1g13"><and><gate name="m1g8"/><gate name="m1g2"/><basic-event name="m1e13"/></and></define-gate>
<define-gate name="m1g14"><and><gate name="m1g6"/><gate name="m1g2"/><basic-event name="m1e2"/></and></define-gate>
<define-gate name="m1g15"><and><gate name="m1g7"/><gate name="m1g5"/></and></define-gate>
<define-gate name="m1g17"><or><gate name="m1g12"/><gate name="m1g11"/><gate name="m1g14"/><gate name="m1g9"/></or></define-gate>
<define-gate name="m1g18"><or><gate name="m1g15"/><gate name="m1g13"/><gate name="m1g9"/><gate name="m1g12"/></or></define-gate>
<define-gate name="m1g19"><and><gate name="m1g18"/><gate name="m1g17"/></and></define-gate>
<define-gate name="m1g20"><and><gate name="m1g18"/><gate name="m1g17"/></and></define-gate>
<define-gate name="m1"><or><gate name="m1g19"/><gate name="m1g20"/></or></define-gate>
<define-gate name="top"><or><gate name="m0"/><gate name="m1"/></or></define-gate>
<define-basic-event name="m0e0"><float value="0.0877"/></define-basic-event>
<define-basic-event name="m0e1"><float value="0.0855"/></define-basic-event>
<define-basic-event name="m0e2"><float value="0.00594"/></define-basic-event>
<define-basic-event name="m0e3"><float value="0.00646"/></define-basic-event>
<define-basic-event name="m0e4"><float value="0.0611"/></define-basic-event>
<define-basic-event name="m0e5"><float value="0.0454"/></define-basic-event>
<define-basic-event name="m0e6"><float value="0.0372"/></define-basic-event>
<define-basic-event name="m0e7"><float value="0.0126"/></define-basic-event>
<define-basic-event name="m0e9"><float value="0.0308"/></define-basic-event>
<define-basic-event name="m0e10"><float value="0.0285"/></define-basic-event>
<define-basic-event name="m0e11"><float value="0.00805"/></define-basic-event>
<define-basic-event name="m0e12"><float value="0.0182"/></define-basic-event>
<define-basic-event name="m0e13"><float value="0.0163"/></define-basic-event>
<define-basic-event name="m0e14"><float value="0.0436"/></define-basic-event>
<define-basic-event name="m0e15"><float value="0.0985"/></define-basic-event>
<define-basic-event name="m0e16"><float value="0.0859"/></define-basic-event>
<define-basic-event name="m0e17"><float value="0.0256"/></define-basic-event>
<define-basic-event name="m0e18"><float value="0.019"/></define-basic-event>
<define-basic-event name="m0e19"><float value="0.0112"/></define-basic-event>
<define-basic-event name="m0e20"><float value="0.00558"/></define-basic-event>
<define-basic-event name="m0e21"><float value="0.00544"/></define-basic-event>
<define-basic-event name="m0e22"><float value="0.0202"/></define-basic-event>
<define-basic-event name="m0e23"><float value="0.013"/></define-basic-event>
<define-basic-event name="m0e24"><float value="0.0156"/></define-basic-event>
<define-basic-event name="m0e25"><float value="0.0723"/></define-basic-event>
<define-basic-event name="m0e26"><float value="0.0242"/></define-basic-event>
<define-basic-event name="m0e27"><float value="0.0268"/></define-basic-event>
<define-basic-event name="m0e28"><float value="0.0102"/></define-basic-event>
<define-basic-event name="m0e29"><float value="0.00538"/></define-basic-event>
<define-basic-event name="m0e30"><float value="0.0133"/></define-basic-event>
<define-basic-event name="m0e31"><float value="0.00755"/></define-basic-event>
<define-basic-event name="m0e32"><float value="0.0231"/></define-basic-event>
<define-basic-event name="m0e33"><float value="0.0996"/></define-basic-event>
<define-basic-event name="m0e34"><float value="0.0377"/></define-basic-event>
<define-basic-event name="m0e35"><float value="0.00864"/></define-basic-event>
<define-basic-event name="m0e36"><float value="0.0727"/></define-basic-event>
<define-basic-event name="m0e37"><float value="0.0544"/></define-basic-event>
<define-basic-event name="m0e39"><float value="0.0756"/></define-basic-event>
<define-basic-event name="m0e40"><float value="0.0492"/></define-basic-event>
<define-basic-event name="m0e42"><float value="0.0145"/></define-basic-event>
<define-basic-event name="m0e43"><float value="0.0945"/></define-basic-event>
<define-basic-event name="m0e44"><float value="0.0892"/></define-basic-event>
<define-basic-event name="m0e45"><float value="0.00812"/></define-basic-event>
<define-basic-event name="m0e46"><float value="0.0479"/></define-basic-event>
<define-basic-event name="m0e47"><float value="0.0426"/></define-basic-event>
<define-basic-event name="m0e48"><float value="0.0199"/></define-basic-event>
<define-basic-event name="m0e49"><float value="0.0245"/></define-basic-event>
<define-basic-event name="m0e50"><float value="0.0217"/></define-basic-event>
<define-basic-event name="m0e51"><float value="0.0799"/></define-basic-event>
<define-basic-event name="m0e52"><float value="0.0224"/></define-basic-event>
<define-basic-event name="m0e53"><float value="0.0604"/></define-basic-event>
<define-basic-event name="m0e54"><float value="0.0145"/></define-basic-event>
<define-basic-event name="m0e55"><float value="0.0704"/></define-basic-event>
<define-basic-event name="m0e56"><float value="0.0741"/></define-basic-event>
<define-basic-event name="m0e57"><float value="0.0199"/></define-basic-event>
<define-basic-event name="m0e58"><float value="0.0274"/></define-basic-event>
<define-basic-event name="m0e59"><float value="0.0788"/></define-basic-event>
<define-basic-event name="m0e60"><float value="0.0437"/></define-basic-event>
<define-basic-event name="m0e61"><float value="0.0215"/></define-basic-event>
<define-basic-event name="m0e62"><float value="0.00974"/></define-basic-event>
<define-basic-event name="m0e65"><float value="0.00824"/></define-basic-event>
<define-basic-event name="m0e66"><float value="0.0759"/></define-basic-event>
<define-basic-event name="m0e67"><float value="0.0112"/></define-basic-event>
<define-basic-event name="m0e68"><float value="0.0767"/></define-basic-event>
<define-basic-event name="m0e69"><float value="0.0127"/></define-basic-event>
<define-basic-event name="m0e70"><float value="0.088"/></define-basic-event>
<define-basic-event name="m0e71"><float value="0.0415"/></define-basic-event>
<define-basic-event name="m0e72"><float value="0.0227"/></define-basic-event>
<define-basic-event name="m0e73"><float value="0.0236"/></define-basic-event>
<define-basic-event name="m0e74"><float value="0.0352"/></define-basic-event>
<define-basic-event name="m0e75"><float value="0.0291"/></define-basic-event>
<define-basic-event name="m0e76"><float value="0.0127"/></define-basic-event>
<define-basic-event name="m0e77"><float value="0.00934"/></define-basic-event>
<define-basic-event name="m0e78"><float value="0.0232"/></define-basic-event>
<define-basic-event name="m0e79"><float value="0.0821"/></define-basic-event>
<define-basic-event name="m0e81"><float value="0.00628"/></define-basic-event>
<define-basic-event name="m0e82"><float value="0.0584"/></define-basic-event>
<define-basic-event name="m0e83"><float value="0.044"/></define-basic-event>
<define-basic-event name="m0e84"><float value="0.0758"/></define-basic-event>
<define-basic-event name="m0e85"><float value="0.00889"/></define-basic-event>
<define-basic-event name="m0e86"><float value="0.0466"/></define-basic-event>
<define-basic-event name="m0e87"><float value="0.00598"/></define-basic-event>
<define-basic-event name="m0e88"><float value="0.0354"/></define-basic-event>
<define-basic-event name="m0e89"><float value="0.0114"/></define-basic-event>
<define-basic-event name="m0e90"><float value="0.00988"/></define-basic-event>
<define-basic-event name="m0e91"><float value="0.0689"/></define-basic-event>
<define-basic-event name="m0e92"><float value="0.00689"/></define-basic-event>
<define-basic-event name="m0e93"><float value="0.0239"/></define-basic-event>
<define-basic-event name="m0e94"><float value="0.0646"/></define-basic-event>
<define-basic-event name="m0e95"><float value="0.0104"/></define-basic-event>
<define-basic-event name="m0e96"><float value="0.00941"/></define-basic-event>
<define-basic-event name="m0e97"><float value="0.0699"/></define-basic-event>
<define-basic-event name="m0e98"><float value="0.0178"/></define-basic-event>
<define-basic-event name="m0e99"><float value="0.0429"/></define-basic-event>
<define-basic-event name="m0e100"><float value="0.00551"/></define-basic-event>
<define-basic-event name="m0e101"><float value="0.0148"/></define-basic-event>
<define-basic-event name="m0e102"><float value="0.00838"/></define-basic-event>
<define-basic-event name="m0e103"><float value="0.0375"/></define-basic-event>
<define-basic-event name="m0e104"><float value="0.00642"/></define-basic-event>
<define-basic-event name="m0e105"><float value="0.0873"/></define-basic-event>
<define-basic-event name="m0e107"><float value="0.0445"/></define-basic-event>
<define-basic-event name="m0e108"><float value="0.00534"/></define-basic-event>
<define-basic-event name="m0e109"><float value="0.0108"/></define-basic-event>
<define-basic-event name="m1e0"><float value="0.0364"/></define-basic-event>
<define-basic-event name="m1e1"><float value="0.0396"/></define-basic-event>
<define-basic-event name="m1e2"><float value="0.0228"/></define-basic-event>
<define-basic-event name="m1e3"><float value="0.0502"/></define-basic-event>
<define-basic-event name="m1e4"><float value="0.0181"/></define-basic-event>
<define-basic-event name="m1e5"><float value="0.0103"/></define-basic-event>
<define-basic-event name="m1e6"><float value="0.00864"/></define-basic-event>
<define-basic-event name="m1e8"><float value="0.00526"/></define-basic-event>
<define-basic-event name="m1e9"><float value="0.0487"/></define-basic-event>
<define-basic-event name="m1e11"><float value="0.0144"/></define-basic-event>
<define-basic-event name="m1e12"><float value="0.00863"/></define-basic-event>
<define-basic-event name="m1e13"><float value="0.00532"/></define-basic-event>
</define-fault-tree>
</opsa-mef>
