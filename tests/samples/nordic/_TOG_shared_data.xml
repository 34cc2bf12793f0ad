<?xml version="1.0" encoding="UTF-8"?>
<!-- The shared file of a made-up Nordic export. -->
<PublicationDelivery xmlns="http://www.netex.org.uk/netex" xmlns:gml="http://www.opengis.net/gml/3.2" version="1.1">
 <PublicationTimestamp>2026-03-01T00:00:00</PublicationTimestamp>
 <ParticipantRef>made-up</ParticipantRef>
 <dataObjects>
  <CompositeFrame id="TOG:CompositeFrame:1">
   <FrameDefaults><DefaultLocale><TimeZone>Europe/Oslo</TimeZone></DefaultLocale></FrameDefaults>
   <frames>
    <ResourceFrame id="TOG:ResourceFrame:1"><organisations><Operator id="TOG:Operator:1"><Name>Toget</Name></Operator></organisations></ResourceFrame>
    <ServiceFrame id="TOG:ServiceFrame:1">
     <scheduledStopPoints>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:A1"><Name>Åby</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:A2"><Name>Åby</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:B1"><Name>Berg</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:B2"><Name>Berg</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:C1"><Name>Carlsvik</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:C2"><Name>Carlsvik</Name></ScheduledStopPoint>
      <ScheduledStopPoint id="TOG:ScheduledStopPoint:D1"><Name>Dal</Name></ScheduledStopPoint>
     </scheduledStopPoints>
     <serviceLinks><ServiceLink id="TOG:ServiceLink:1"><Distance>12500</Distance><FromPointRef ref="TOG:ScheduledStopPoint:A1"/><ToPointRef ref="TOG:ScheduledStopPoint:B1"/></ServiceLink></serviceLinks>
     <stopAssignments>
      <PassengerStopAssignment id="TOG:PSA:A1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:A1"/><QuayRef ref="NSR:Quay:A1"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:A2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:A2"/><QuayRef ref="NSR:Quay:A2"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:B1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:B1"/><QuayRef ref="NSR:Quay:B1"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:B2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:B2"/><QuayRef ref="NSR:Quay:B2"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:C1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:C1"/><QuayRef ref="NSR:Quay:C1"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:C2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:C2"/><QuayRef ref="NSR:Quay:C2"/></PassengerStopAssignment>
      <PassengerStopAssignment id="TOG:PSA:D1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:D1"/><QuayRef ref="NSR:Quay:D1"/></PassengerStopAssignment>
     </stopAssignments>
    </ServiceFrame>
    <ServiceCalendarFrame id="TOG:ServiceCalendarFrame:1">
     <dayTypes><DayType id="TOG:DayType:week"><properties><PropertyOfDay><DaysOfWeek>Weekdays</DaysOfWeek></PropertyOfDay></properties></DayType></dayTypes>
     <operatingDays>
      <OperatingDay id="TOG:OperatingDay:2"><CalendarDate>2026-03-02</CalendarDate></OperatingDay>
      <OperatingDay id="TOG:OperatingDay:17"><CalendarDate>2026-03-17</CalendarDate></OperatingDay>
      <OperatingDay id="TOG:OperatingDay:18"><CalendarDate>2026-03-18</CalendarDate></OperatingDay>
      <OperatingDay id="TOG:OperatingDay:31"><CalendarDate>2026-03-31</CalendarDate></OperatingDay>
     </operatingDays>
     <operatingPeriods><OperatingPeriod id="TOG:OperatingPeriod:1"><FromOperatingDayRef ref="TOG:OperatingDay:2"/><ToOperatingDayRef ref="TOG:OperatingDay:31"/></OperatingPeriod></operatingPeriods>
     <dayTypeAssignments>
      <DayTypeAssignment id="TOG:DTA:0"><Date>2026-03-19</Date><DayTypeRef ref="TOG:DayType:week"/><isAvailable>false</isAvailable></DayTypeAssignment>
      <DayTypeAssignment id="TOG:DTA:1"><OperatingPeriodRef ref="TOG:OperatingPeriod:1"/><DayTypeRef ref="TOG:DayType:week"/></DayTypeAssignment>
      <DayTypeAssignment id="TOG:DTA:2"><Date>2026-03-21</Date><DayTypeRef ref="TOG:DayType:week"/></DayTypeAssignment>
     </dayTypeAssignments>
    </ServiceCalendarFrame>
   </frames>
  </CompositeFrame>
 </dataObjects>
</PublicationDelivery>
