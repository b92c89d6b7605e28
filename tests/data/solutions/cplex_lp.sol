<?xml version = "1.0" encoding="UTF-8" standalone="yes"?>
<CPLEXSolution version="1.2">
 <header
   problemName="start.lp"
   objectiveValue="25.25"
   solutionTypeValue="1"
   solutionTypeString="basic"
   solutionStatusValue="1"
   solutionStatusString="optimal"
   solutionMethodString="dual"
   primalFeasible="1"
   dualFeasible="1"
   simplexIterations="6"
   writeLevel="1"/>
 <quality
   epRHS="9.9999999999999995e-07"
   epOpt="9.9999999999999995e-07"
   maxPrimalInfeas="0"
   maxDualInfeas="0"
   maxPrimalResidual="0"
   maxDualResidual="0"
   maxX="4"
   maxPi="1.5"
   maxSlack="0"
   maxRedCost="0.5"
   kappa="3"/>
 <linearConstraints>
  <constraint name="w" index="0" status="LL" slack="0" dual="1.5"/>
  <constraint name="v" index="1" status="LL" slack="0" dual="0.5"/>
 </linearConstraints>
 <variables>
  <variable name="a" index="0" status="UL" value="1" reducedCost="0.5"/>
  <variable name="b" index="1" status="LL" value="0" reducedCost="-0.5"/>
  <variable name="c" index="2" status="BS" value="0.75" reducedCost="0"/>
  <variable name="n" index="3" status="BS" value="4" reducedCost="0"/>
  <variable name="y" index="4" status="LL" value="0" reducedCost="-0.5"/>
 </variables>
</CPLEXSolution>
