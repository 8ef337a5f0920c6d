using System.Text.Json;
using System.Text.Json.Serialization;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Records;

/// <summary>A design that can drive an array: one of the catalogue's, or the user's own program. GEE-Max by default.</summary>
[JsonConverter(typeof(AsName))]
internal readonly record struct LoopDesign : IChoice
{
    private readonly Design design;
    private readonly bool isExternal;

    private LoopDesign(Design design, bool isExternal) => (this.design, this.isExternal) = (design, isExternal);

    public static LoopDesign External => new(default, isExternal: true);

    public static LoopDesign Gee => Of(Design.Gee);

    public static LoopDesign Srm => Of(Design.Srm);

    public static LoopDesign Pmin => Of(Design.Pmin);

    public static LoopDesign Zf => Of(Design.Zf);

    public static LoopDesign ZfGee => Of(Design.ZfGee);

    public static IReadOnlyList<LoopDesign> All { get; } =
        [.. DesignCatalog.All.Where(entry => !entry.IsOffline).Select(entry => Of(entry.Design)), External];

    /// <summary>Null for the user's own program.</summary>
    public DesignEntry? Entry => isExternal ? null : DesignCatalog.Of(design);

    public string Name => Entry?.Name ?? "external";

    public static LoopDesign Of(Design design) => new(design, isExternal: false);

    /// <summary>Null when there is none of this name, in any letter case.</summary>
    public static LoopDesign? Named(string name) =>
        All.Where(known => Spelling.Normalise(known.Name) == Spelling.Normalise(name)).Cast<LoopDesign?>().FirstOrDefault();

    public override string ToString() => Name;

    internal sealed class AsName : JsonConverter<LoopDesign>
    {
        public override LoopDesign Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Named(reader.GetString() ?? "") ?? throw new JsonException("A design has an unknown name.");

        public override void Write(Utf8JsonWriter writer, LoopDesign value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Name);
    }
}
