<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName=""
   solutionName="incumbent"
   solutionIndex="-1"
   objectiveValue="22"
   solutionTypeValue="3"
   solutionTypeString="primal"
   solutionStatusValue="101"
   solutionStatusString="integer optimal solution"
   solutionMethodString="mip"
   primalFeasible="1"
   dualFeasible="1"
   MIPNodes="0"
   MIPIterations="0"
   writeLevel="1"/>
 <quality
   epInt="1.0000000000000001e-05"
   epRHS="9.9999999999999995e-07"
   maxIntInfeas="0"
   maxPrimalInfeas="0"
   maxX="4"
   maxSlack="0"/>
 <linearConstraints>
  <constraint index="0" slack="0"/>
 </linearConstraints>
 <variables>
  <variable name="x1" index="0" value="2"/>
  <variable name="open[1]" index="1" value="4"/>
  <variable name="2nd" index="2" value="2"/>
  <variable name="a b" index="3" value="2"/>
  <variable name="f-lo" index="4" value="2"/>
  <variable name="e1" index="5" value="2"/>
 </variables>
</CPLEXSolution>
