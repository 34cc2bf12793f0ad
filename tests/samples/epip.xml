<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up export in the European profile, with habits of German and of Italian publishers. -->
<PublicationDelivery xmlns="http://www.netex.org.uk/netex" xmlns:gml="http://www.opengis.net/gml/3.2" version="1.1">
 <PublicationTimestamp>2026-03-01T00:00:00</PublicationTimestamp>
 <ParticipantRef>made-up</ParticipantRef>
 <dataObjects>
  <CompositeFrame id="EU:CompositeFrame:1">
   <frames>
    <TimetableFrame id="EU:TimetableFrame:1">
     <vehicleJourneys>
      <ServiceJourney id="EU:Journey:1">
       <keyList><KeyValue><Key>TripNr</Key><Value>004711</Value></KeyValue></keyList>
       <DepartureTime>07:05:00</DepartureTime>
       <dayTypes><DayTypeRef ref="EU:DayType:1"/></dayTypes>
       <ServiceJourneyPatternRef ref="EU:Pattern:out"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:out-1"/><DepartureTime>07:05:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:out-2"/><ArrivalTime>07:15:00</ArrivalTime><DepartureTime>07:16:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:out-3"/><ArrivalTime>07:25:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="EU:Journey:2">
       <ValidBetween><FromDate>2026-03-17T00:00:00.000+01:00</FromDate><ToDate>2026-03-17T23:59:59.000+01:00</ToDate></ValidBetween>
       <Name>9541</Name>
       <TransportMode>rail</TransportMode>
       <dayTypes><DayTypeRef ref="EU:DayType:1"/></dayTypes>
       <ServiceJourneyPatternRef ref="EU:Pattern:back"/>
       <FlexibleLineView><LineRef ref="EU:Line:bus"/></FlexibleLineView>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-3"/><ArrivalTime>07:55:00</ArrivalTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-2"/><ArrivalTime>07:44:00</ArrivalTime><DepartureTime>07:45:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-1"/><DepartureTime>07:35:00</DepartureTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <ServiceJourney id="EU:Journey:3">
       <dayTypes><DayTypeRef ref="EU:DayType:1"/></dayTypes>
       <ServiceJourneyPatternRef ref="EU:Pattern:back"/>
       <LineRef ref="EU:Line:bus"/>
       <passingTimes>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-1"/><DepartureTime>07:10:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-2"/><ArrivalTime>07:30:00</ArrivalTime><DepartureTime>07:30:00</DepartureTime></TimetabledPassingTime>
        <TimetabledPassingTime><StopPointInJourneyPatternRef ref="EU:Point:back-3"/><ArrivalTime>07:50:00</ArrivalTime></TimetabledPassingTime>
       </passingTimes>
      </ServiceJourney>
      <TemplateServiceJourney id="EU:Journey:4">
       <TransportMode>metro</TransportMode>
       <PrivateCode>U1</PrivateCode>
       <DepartureTime>09:00:00</DepartureTime>
       <dayTypes><DayTypeRef ref="EU:DayType:1"/></dayTypes>
       <ServiceJourneyPatternRef ref="EU:Pattern:out"/>
       <TimeDemandTypeRef ref="EU:Timing:1"/>
       <frequencyGroups>
        <HeadwayJourneyGroup id="EU:Group:1"><FirstDepartureTime>09:00:00</FirstDepartureTime><LastDepartureTime>09:30:00</LastDepartureTime><ScheduledHeadwayInterval>PT30M</ScheduledHeadwayInterval></HeadwayJourneyGroup>
       </frequencyGroups>
      </TemplateServiceJourney>
      <ServiceJourney id="EU:Journey:5">
       <PublicCode>55</PublicCode>
       <dayTypes><DayTypeRef ref="EU:DayType:1"/></dayTypes>
       <LineRef ref="EU:Line:RE"/>
       <calls>
        <Call order="1"><ScheduledStopPointRef ref="EU:Stop:C"/><Departure><Time>10:00:00</Time></Departure></Call>
        <Call order="2"><ScheduledStopPointRef ref="EU:Stop:B2"/><Arrival><Time>10:09:00</Time></Arrival><Departure><Time>10:10:00</Time><ForBoarding>false</ForBoarding></Departure></Call>
        <Call order="3"><ScheduledStopPointRef ref="EU:Stop:A"/><Arrival><Time>10:20:00</Time></Arrival></Call>
       </calls>
      </ServiceJourney>
     </vehicleJourneys>
    </TimetableFrame>
    <ServiceCalendarFrame id="EU:ServiceCalendarFrame:1">
     <ServiceCalendar id="EU:Calendar:1">
      <dayTypes><DayType id="EU:DayType:1"><properties><PropertyOfDay><DaysOfWeek>Monday</DaysOfWeek></PropertyOfDay></properties></DayType></dayTypes>
      <operatingPeriods><UicOperatingPeriod id="EU:Period:1"><FromDate>2026-03-16T00:00:00</FromDate><ToDate>2026-03-19T00:00:00</ToDate><ValidDayBits>0101</ValidDayBits></UicOperatingPeriod></operatingPeriods>
      <dayTypeAssignments><DayTypeAssignment id="EU:DTA:1"><OperatingPeriodRef ref="EU:Period:1"/><DayTypeRef ref="EU:DayType:1"/></DayTypeAssignment></dayTypeAssignments>
     </ServiceCalendar>
    </ServiceCalendarFrame>
    <SiteFrame id="EU:SiteFrame:1">
     <stopPlaces>
      <StopPlace id="A"><Name>Altdorf</Name><Centroid><Location><Longitude>10</Longitude><Latitude>60.0</Latitude></Location></Centroid><quays><Quay id="EU:Quay:A"><Name>Altdorf</Name></Quay></quays></StopPlace>
      <StopPlace id="B"><Name>Bergen Hbf</Name><Centroid><Location><gml:pos srsName="EPSG:4326">60.1 10</gml:pos></Location></Centroid></StopPlace>
      <StopPlace id="B-area1">
       <keyList><KeyValue><Key>GlobalID</Key><Value>de:01:2:1</Value></KeyValue></keyList>
       <Name>Bahnsteig 1</Name>
       <ParentSiteRef ref="B"/>
       <quays><Quay id="EU:Quay:B1"><Name>Bergen Hbf | Gleis 1</Name></Quay></quays>
      </StopPlace>
      <StopPlace id="B-area2">
       <keyList><KeyValue><Key>GlobalID</Key><Value>de:01:2:2</Value></KeyValue></keyList>
       <Name>Bahnsteig 2</Name>
       <ParentSiteRef ref="B"/>
       <quays><Quay id="EU:Quay:B2"><Name>Bergen Hbf | Gleis 2</Name></Quay></quays>
      </StopPlace>
     </stopPlaces>
    </SiteFrame>
    <ServiceFrame id="EU:ServiceFrame:1">
     <lines><Line id="EU:Line:RE"><Name>RE 7</Name><TransportMode>rail</TransportMode><PublicCode>RE 7</PublicCode></Line><Line id="EU:Line:bus"><Name>Navetta</Name><TransportMode>bus</TransportMode></Line></lines>
     <scheduledStopPoints>
      <ScheduledStopPoint id="EU:Stop:A"/>
      <ScheduledStopPoint id="EU:Stop:B1"/>
      <ScheduledStopPoint id="EU:Stop:B2"/>
      <ScheduledStopPoint id="EU:Stop:C"><Name>Città</Name><Location><Longitude>10</Longitude><Latitude>60.2</Latitude></Location></ScheduledStopPoint>
     </scheduledStopPoints>
     <connections>
      <Connection id="EU:Connection:1">
       <WalkTransferDuration><DefaultDuration>PT5M</DefaultDuration></WalkTransferDuration>
       <From><ScheduledStopPointRef ref="EU:Stop:B1"/></From>
       <To><ScheduledStopPointRef ref="EU:Stop:B2"/></To>
      </Connection>
     </connections>
     <stopAssignments>
      <PassengerStopAssignment id="EU:PSA:A"><ScheduledStopPointRef ref="EU:Stop:A"/><QuayRef ref="EU:Quay:A"/></PassengerStopAssignment>
      <PassengerStopAssignment id="EU:PSA:B1"><ScheduledStopPointRef ref="EU:Stop:B1"/><QuayRef ref="EU:Quay:B1"/></PassengerStopAssignment>
      <PassengerStopAssignment id="EU:PSA:B2"><ScheduledStopPointRef ref="EU:Stop:B2"/><QuayRef ref="EU:Quay:B2"/></PassengerStopAssignment>
     </stopAssignments>
     <timingLinks><TimingLink id="EU:Link:A"><FromPointRef ref="EU:Stop:A"/><ToPointRef ref="EU:Stop:B1"/></TimingLink><TimingLink id="EU:Link:B1"><FromPointRef ref="EU:Stop:B1"/><ToPointRef ref="EU:Stop:C"/></TimingLink></timingLinks>
     <journeyPatterns>
      <ServiceJourneyPattern id="EU:Pattern:out">
       <RouteView><LineRef ref="EU:Line:RE"/></RouteView>
       <pointsInSequence>
        <StopPointInJourneyPattern id="EU:Point:out-1" order="1"><ScheduledStopPointRef ref="EU:Stop:A"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="EU:Point:out-2" order="2"><ScheduledStopPointRef ref="EU:Stop:B1"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="EU:Point:out-3" order="3"><ScheduledStopPointRef ref="EU:Stop:C"/></StopPointInJourneyPattern>
       </pointsInSequence>
      </ServiceJourneyPattern>
      <ServiceJourneyPattern id="EU:Pattern:back">
       <pointsInSequence>
        <StopPointInJourneyPattern id="EU:Point:back-1" order="1"><ScheduledStopPointRef ref="EU:Stop:C"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="EU:Point:back-2" order="2"><ScheduledStopPointRef ref="EU:Stop:B2"/></StopPointInJourneyPattern>
        <StopPointInJourneyPattern id="EU:Point:back-3" order="3"><ScheduledStopPointRef ref="EU:Stop:A"/></StopPointInJourneyPattern>
       </pointsInSequence>
      </ServiceJourneyPattern>
     </journeyPatterns>
     <timeDemandTypes>
      <TimeDemandType id="EU:Timing:1">
       <runTimes><JourneyRunTime><TimingLinkRef ref="EU:Link:A"/><RunTime>PT8M</RunTime></JourneyRunTime><JourneyRunTime><TimingLinkRef ref="EU:Link:B1"/><RunTime>PT8M</RunTime></JourneyRunTime></runTimes>
       <waitTimes><JourneyWaitTime><ScheduledStopPointRef ref="EU:Stop:B1"/><WaitTime>PT30S</WaitTime></JourneyWaitTime></waitTimes>
      </TimeDemandType>
     </timeDemandTypes>
    </ServiceFrame>
   </frames>
  </CompositeFrame>
 </dataObjects>
</PublicationDelivery>
