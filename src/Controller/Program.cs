using NomaTestbed.Controller.Commands;

return await Cli.RunAsync(args);

// ASP.NET Core would otherwise make it public.
internal sealed partial class Program;
