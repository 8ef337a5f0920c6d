# A bench made of the example's four parts. Build it first: dotnet build --output out
name: example-plugin
simulated: true               # the cables are a model
array:
  driver: plugin
  assembly: out/ExamplePlugin.dll
  keys:
    cables: 2
meters:
  - driver: plugin
    assembly: out/ExamplePlugin.dll
    keys:
      path: watts.txt
      interval_s: 20 ms
link:
  power_budget_w: 1
loop:
  design: external
  plugin:
    assembly: out/ExamplePlugin.dll
    keys:
      power_w: 200 mW
sinks:
  - assembly: out/ExamplePlugin.dll
    keys:
      path: cycles.jsonl
