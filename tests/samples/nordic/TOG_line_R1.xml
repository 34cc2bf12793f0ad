<?xml version="1.0" encoding="UTF-8"?>
<!-- The line file of a made-up Nordic export. -->
<PublicationDelivery xmlns="http://www.netex.org.uk/netex" xmlns:gml="http://www.opengis.net/gml/3.2" version="1.1">
 <PublicationTimestamp>2026-03-01T00:00:00</PublicationTimestamp>
 <ParticipantRef>made-up</ParticipantRef>
 <dataObjects>
  <CompositeFrame id="TOG:CompositeFrame:2">
   <frames>
    <ServiceFrame id="TOG:ServiceFrame:2">
     <routes><Route id="TOG:Route:1"><LineRef ref="TOG:Line:R1"/></Route></routes>
     <lines><Line id="TOG:Line:R1"><Name>Åby-Dal</Name><TransportMode>rail</TransportMode><PublicCode>R1</PublicCode><OperatorRef ref="TOG:Operator:1"/></Line></lines>
     <journeyPatterns>
      <JourneyPattern id="TOG:Pattern:out">
       <RouteRef ref="TOG:Route:1"/>
       <pointsInSequence>
        <StopPointInJourneyPattern id="TOG:Point:out-1" order="1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:A1"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="TOG:Point:out-2" order="2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:B1"/><ForAlighting>false</ForAlighting></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="TOG:Point:out-3" order="3"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:C1"/></StopPointInJourneyPattern>
       </pointsInSequence>
      </JourneyPattern>
      <JourneyPattern id="TOG:Pattern:on">
       <RouteRef ref="TOG:Route:1"/>
       <pointsInSequence>
        <StopPointInJourneyPattern id="TOG:Point:on-1" order="1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:C1"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="TOG:Point:on-2" order="2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:D1"/></StopPointInJourneyPattern>
       </pointsInSequence>
      </JourneyPattern>
      <JourneyPattern id="TOG:Pattern:back">
       <RouteRef ref="TOG:Route:1"/>
       <pointsInSequence>
        <StopPointInJourneyPattern id="TOG:Point:back-1" order="1"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:C2"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="TOG:Point:back-2" order="2"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:B2"/><ForBoarding>false</ForBoarding></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="TOG:Point:back-3" order="3"><ScheduledStopPointRef ref="TOG:ScheduledStopPoint:A2"/></StopPointInJourneyPattern>
       </pointsInSequence>
      </JourneyPattern>
     </journeyPatterns>
    </ServiceFrame>
    <TimetableFrame id="TOG:TimetableFrame:1">
     <vehicleJourneys>
      <ServiceJourney id="TOG:ServiceJourney:101">
       <PrivateCode>101</PrivateCode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:out"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-1"/><DepartureTime>07:00:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-2"/><ArrivalTime>07:10:00</ArrivalTime><DepartureTime>07:11:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-3"/><ArrivalTime>07:20:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:201">
       <PrivateCode>201</PrivateCode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:on"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:on-1"/><DepartureTime>07:22:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:on-2"/><ArrivalTime>07:30:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:102">
       <PrivateCode>102</PrivateCode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:back"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:back-1"/><DepartureTime>07:26:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:back-2"/><ArrivalTime>07:35:00</ArrivalTime><DepartureTime>07:36:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:back-3"/><ArrivalTime>07:45:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:103">
       <PrivateCode>103</PrivateCode>
       <JourneyPatternRef ref="TOG:Pattern:out"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-1"/><DepartureTime>07:52:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-2"/><ArrivalTime>08:02:00</ArrivalTime><DepartureTime>08:03:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-3"/><ArrivalTime>08:12:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:901">
       <PrivateCode>901</PrivateCode>
       <TransportMode>bus</TransportMode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:out"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-1"/><DepartureTime>07:15:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-2"/><ArrivalTime>07:35:00</ArrivalTime><DepartureTime>07:35:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-3"/><ArrivalTime>07:55:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:199">
       <PrivateCode>199</PrivateCode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:out"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-1"/><DepartureTime>23:50:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime>
         <StopPointInJourneyPatternRef ref="TOG:Point:out-2"/>
         <ArrivalTime>00:00:00</ArrivalTime>
         <ArrivalDayOffset>1</ArrivalDayOffset>
         <DepartureTime>00:01:00</DepartureTime>
         <DepartureDayOffset>1</DepartureDayOffset>
        </TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:out-3"/><ArrivalTime>00:10:00</ArrivalTime><ArrivalDayOffset>1</ArrivalDayOffset></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="TOG:ServiceJourney:100">
       <PrivateCode>100</PrivateCode>
       <dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes>
       <JourneyPatternRef ref="TOG:Pattern:back"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:back-1"/><DepartureTime>00:20:00</DepartureTime><DepartureDayOffset>1</DepartureDayOffset></TimetabledPassingTime>
        <TimetabledPassingTime>
         <StopPointInJourneyPatternRef ref="TOG:Point:back-2"/>
         <ArrivalTime>00:29:00</ArrivalTime>
         <ArrivalDayOffset>1</ArrivalDayOffset>
         <DepartureTime>00:30:00</DepartureTime>
         <DepartureDayOffset>1</DepartureDayOffset>
        </TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="TOG:Point:back-3"/><ArrivalTime>00:39:00</ArrivalTime><ArrivalDayOffset>1</ArrivalDayOffset></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <DatedServiceJourney id="TOG:Dated:17"><ServiceJourneyRef ref="TOG:ServiceJourney:103"/><OperatingDayRef ref="TOG:OperatingDay:17"/></DatedServiceJourney>
      <DatedServiceJourney id="TOG:Dated:18"><ServiceAlteration>cancellation</ServiceAlteration><ServiceJourneyRef ref="TOG:ServiceJourney:103"/><OperatingDayRef ref="TOG:OperatingDay:18"/></DatedServiceJourney>
     </vehicleJourneys>
     <journeyInterchanges>
      <ServiceJourneyInterchange id="TOG:Interchange:1">
       <StaySeated>true</StaySeated>
       <FromPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <ToPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <FromJourneyRef ref="TOG:ServiceJourney:101"/>
       <ToJourneyRef ref="TOG:ServiceJourney:201"/>
      </ServiceJourneyInterchange>
      <ServiceJourneyInterchange id="TOG:Interchange:2">
       <Guaranteed>true</Guaranteed>
       <FromPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <ToPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <FromJourneyRef ref="TOG:ServiceJourney:101"/>
       <ToJourneyRef ref="TOG:ServiceJourney:102"/>
      </ServiceJourneyInterchange>
      <ServiceJourneyInterchange id="TOG:Interchange:3">
       <Guaranteed>true</Guaranteed>
       <FromPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <ToPointRef ref="TOG:ScheduledStopPoint:C1"/>
       <FromJourneyRef ref="TOG:ServiceJourney:901"/>
       <ToJourneyRef ref="TOG:ServiceJourney:102"/>
      </ServiceJourneyInterchange>
     </journeyInterchanges>
    </TimetableFrame>
    <VehicleScheduleFrame id="TOG:VehicleScheduleFrame:1">
     <blocks><Block id="TOG:Block:1"><dayTypes><DayTypeRef ref="TOG:DayType:week"/></dayTypes><journeys><VehicleJourneyRef ref="TOG:ServiceJourney:102"/><VehicleJourneyRef ref="TOG:ServiceJourney:103"/></journeys></Block></blocks>
    </VehicleScheduleFrame>
   </frames>
  </CompositeFrame>
 </dataObjects>
</PublicationDelivery>
