using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Drivers;

// Every driver that a profile can name.
[assembly: DriverCatalog(
    typeof(SimulatedArraySection),
    typeof(BridgeSection),
    typeof(SoapySection),
    typeof(PluginArraySection),
    typeof(PluginMeterSection),
    typeof(SimulatedMeterSection),
    typeof(ScpiSection),
    typeof(HwmonSection),
    typeof(RaplSection),
    typeof(SoapyMeterSection),
    typeof(RfSensorSection))]
