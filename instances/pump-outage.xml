<?xml version="1.0"?>
<!-- Phases and a substitution in Open-PSA. Pump B is out for service for 5% of the year, and the two pumps
     are never under test at the same time. -->
<opsa-mef name="pump-outage">
  <define-alignment name="Year">
    <define-phase name="Running" time-fraction="0.95"/>
    <define-phase name="Service" time-fraction="0.05">
      <set-house-event name="b-out"><constant value="true"/></set-house-event>
    </define-phase>
  </define-alignment>

  <define-substitution name="OneTestAtATime" type="delete-terms">
    <hypothesis><and><basic-event name="a-in-test"/><basic-event name="b-in-test"/></and></hypothesis>
    <target><constant value="false"/></target>
  </define-substitution>

  <define-fault-tree name="Feed">
    <define-gate name="NoFlow">
      <label>Neither pump delivers</label>
      <and>
        <or><basic-event name="a-fails"/><basic-event name="a-in-test"/></or>
        <or><basic-event name="b-fails"/><basic-event name="b-in-test"/><house-event name="b-out"/></or>
      </and>
    </define-gate>
    <define-house-event name="b-out"><constant value="false"/></define-house-event>
    <define-basic-event name="a-fails"><float value="0.003"/></define-basic-event>
    <define-basic-event name="b-fails"><float value="0.003"/></define-basic-event>
    <define-basic-event name="a-in-test"><float value="0.01"/></define-basic-event>
    <define-basic-event name="b-in-test"><float value="0.01"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
