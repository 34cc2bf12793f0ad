<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up stop register. It lacks the quay of Dal. -->
<PublicationDelivery xmlns="http://www.netex.org.uk/netex" xmlns:gml="http://www.opengis.net/gml/3.2" version="1.1">
 <PublicationTimestamp>2026-03-01T00:00:00</PublicationTimestamp>
 <ParticipantRef>made-up</ParticipantRef>
 <dataObjects>
  <SiteFrame id="NSR:SiteFrame:1">
   <stopPlaces>
    <StopPlace id="NSR:StopPlace:hub"><Name>Åby</Name></StopPlace>
    <StopPlace id="NSR:StopPlace:A">
     <Name>Åby stasjon</Name>
     <Centroid><Location><Longitude>10</Longitude><Latitude>60.0</Latitude></Location></Centroid>
     <ParentSiteRef ref="NSR:StopPlace:hub"/>
     <quays><Quay id="NSR:Quay:A1"><PublicCode>1</PublicCode></Quay><Quay id="NSR:Quay:A2"><PublicCode>2</PublicCode></Quay></quays>
    </StopPlace>
    <StopPlace id="NSR:StopPlace:B">
     <Name>Berg</Name>
     <Centroid><Location><Longitude>10</Longitude><Latitude>60.1</Latitude></Location></Centroid>
     <quays><Quay id="NSR:Quay:B1"><PublicCode>1</PublicCode></Quay><Quay id="NSR:Quay:B2"><PublicCode>2</PublicCode></Quay></quays>
    </StopPlace>
    <StopPlace id="NSR:StopPlace:C">
     <Name>Carlsvik</Name>
     <Centroid><Location><Longitude>10</Longitude><Latitude>60.2</Latitude></Location></Centroid>
     <quays><Quay id="NSR:Quay:C1"><PublicCode>1</PublicCode></Quay><Quay id="NSR:Quay:C2"><PublicCode>2</PublicCode></Quay></quays>
    </StopPlace>
   </stopPlaces>
  </SiteFrame>
 </dataObjects>
</PublicationDelivery>
