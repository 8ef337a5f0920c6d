using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Profiles.Plugins;

var builder = Host.CreateApplicationBuilder(args);
builder.Services.AddNomaLoop(options =>
{
    options.Profile ??= "simulator";
    options.Cycles ??= 100;
});
builder.Services.AddSingleton<IRunListener, BestCycle>();
await builder.Build().RunAsync();

internal sealed class BestCycle : IRunListener
{
    private double bestBitsPerJoule;

    public void OnCycle(CycleReport cycle)
    {
        if (cycle.MeasuredGeeBitsPerJoule is { } gee && gee > bestBitsPerJoule)
        {
            bestBitsPerJoule = gee;
            Console.WriteLine($"Best so far: {gee / 1e6:F2} Mbit/J in cycle {cycle.Cycle}. Simulated: {cycle.IsSimulated}");
        }
    }
}
