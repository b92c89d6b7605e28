<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolutions version="1.2">
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="incumbent"
    solutionIndex="-1"
    objectiveValue="24.5"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="128"
    solutionStatusString="populate solution limit exceeded"
    solutionMethodString="mip"
    primalFeasible="1"
    dualFeasible="1"
    MIPNodes="0"
    MIPIterations="1"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="4"
    maxSlack="0"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="0"/>
   <constraint name="v" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="1"/>
   <variable name="b" index="1" value="0"/>
   <variable name="c" index="2" value="0"/>
   <variable name="n" index="3" value="4"/>
   <variable name="y" index="4" value="1.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="p6"
    solutionIndex="0"
    objectiveValue="24.5"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="4"
    maxSlack="0"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="0"/>
   <constraint name="v" index="1" slack="0"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="1"/>
   <variable name="b" index="1" value="0"/>
   <variable name="c" index="2" value="0"/>
   <variable name="n" index="3" value="4"/>
   <variable name="y" index="4" value="1.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="p2"
    solutionIndex="1"
    objectiveValue="10"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="0"
    maxSlack="9.5"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="9.5"/>
   <constraint name="v" index="1" slack="1"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="0"/>
   <variable name="b" index="1" value="0"/>
   <variable name="c" index="2" value="0"/>
   <variable name="n" index="3" value="0"/>
   <variable name="y" index="4" value="0"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="p4"
    solutionIndex="2"
    objectiveValue="24.5"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="3"
    maxSlack="1"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="0"/>
   <constraint name="v" index="1" slack="1"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="1"/>
   <variable name="b" index="1" value="0"/>
   <variable name="c" index="2" value="1"/>
   <variable name="n" index="3" value="3"/>
   <variable name="y" index="4" value="0.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="p5"
    solutionIndex="3"
    objectiveValue="23.5"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="2"
    maxSlack="2"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="0"/>
   <constraint name="v" index="1" slack="2"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="1"/>
   <variable name="b" index="1" value="1"/>
   <variable name="c" index="2" value="0"/>
   <variable name="n" index="3" value="2"/>
   <variable name="y" index="4" value="0.5"/>
  </variables>
 </CPLEXSolution>
 <CPLEXSolution version="1.2">
  <header
    problemName="start.lp"
    solutionName="p1"
    solutionIndex="4"
    objectiveValue="22.5"
    solutionTypeValue="3"
    solutionTypeString="primal"
    solutionStatusValue="127"
    solutionStatusString="integer feasible solution"
    solutionMethodString="mip"
    primalFeasible="0"
    dualFeasible="0"
    writeLevel="1"/>
  <quality
    epInt="1.0000000000000001e-05"
    epRHS="9.9999999999999995e-07"
    maxIntInfeas="0"
    maxPrimalInfeas="0"
    maxX="1"
    maxSlack="4"/>
  <linearConstraints>
   <constraint name="w" index="0" slack="0"/>
   <constraint name="v" index="1" slack="4"/>
  </linearConstraints>
  <variables>
   <variable name="a" index="0" value="1"/>
   <variable name="b" index="1" value="1"/>
   <variable name="c" index="2" value="1"/>
   <variable name="n" index="3" value="0"/>
   <variable name="y" index="4" value="0.5"/>
  </variables>
 </CPLEXSolution>
</CPLEXSolutions>
