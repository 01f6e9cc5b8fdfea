<?xml version="1.0" encoding="UTF-8"?>
<!-- The logic only. The events are in tank_overflow.csv. -->
<opsa-mef>
  <label>Tank overflow</label>
  <define-fault-tree name="Tank">
    <define-gate name="Overflow">
      <label>The tank overflows</label>
      <and>
        <basic-event name="Controller"/>
        <gate name="NoTrip"/>
      </and>
    </define-gate>
    <define-gate name="NoTrip">
      <label>The inlet stays open</label>
      <or>
        <basic-event name="Switch"/>
        <basic-event name="Valve"/>
      </or>
    </define-gate>
  </define-fault-tree>
</opsa-mef>
