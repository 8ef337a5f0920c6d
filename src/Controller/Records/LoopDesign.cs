namespace NomaTestbed.Controller.Records;

/// <summary>The designs that can drive an array. Time sharing is not among them: it has no single set of weights.</summary>
internal enum LoopDesign
{
    Gee,
    Srm,
    Pmin,
    Zf,
    ZfGee,
    External,
}

internal static class LoopDesigns
{
    extension(LoopDesign)
    {
        public static IReadOnlyList<LoopDesign> All => Enum.GetValues<LoopDesign>();
    }
}
