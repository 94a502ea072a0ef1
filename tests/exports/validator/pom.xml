<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the jars of MobilityData's GTFS validator. Nothing is built. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>busbridge</groupId>
  <artifactId>test-gtfs-validator</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.mobilitydata.gtfs-validator</groupId>
      <artifactId>gtfs-validator-main</artifactId>
      <version>7.1.0</version>
    </dependency>
  </dependencies>
</project>
