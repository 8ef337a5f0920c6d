using System.Collections;
using System.Globalization;
using NomaTestbed.Controller.Vocabulary;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace NomaTestbed.Controller.Profiles.Binding;

/// <summary>Writes a section as YAML, with every default filled in, so that reading it back gives the same section.</summary>
internal static class SectionWriter
{
    public static string ToYaml(Section section)
    {
        using var text = new StringWriter { NewLine = "\n" };
        var emitter = new Emitter(text, EmitterSettings.Default.WithIndentedSequences().WithNewLine("\n"));
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Write(emitter, section);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        return text.ToString();
    }

    /// <summary>One value as a profile spells it.</summary>
    public static string Text(object value) => value switch
    {
        bool isOn => isOn ? "true" : "false",
        Enum choice => Spelling.Of(choice),
        IChoice choice => choice.Name,
        TimeSpan duration => Text(duration.TotalSeconds),
        double number => number.ToString("r", CultureInfo.InvariantCulture).ToLowerInvariant(),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static void Write(Emitter emitter, object value)
    {
        switch (value)
        {
            case Section section:
                WriteSection(emitter, section);
                break;
            case LateKeys keys:
                Write(emitter, keys.Bound ?? (object)keys.Written!);
                break;
            case Node written:
                WriteAsGiven(emitter, written);
                break;
            case string text:
                // Only a plain word is sure to be read back as the same text.
                var isWord = text.Length > 0 && char.IsAsciiLetter(text[0]) && !ScalarNode.MeansNull(text);
                emitter.Emit(new Scalar(default, default, text, isWord ? ScalarStyle.Any : ScalarStyle.DoubleQuoted, true, true));
                break;
            case IReadOnlyList<double> and [var only]:
                Write(emitter, only);
                break;
            case IEnumerable items:
                var style = items is IEnumerable<Section> ? SequenceStyle.Block : SequenceStyle.Flow;
                emitter.Emit(new SequenceStart(default, default, isImplicit: true, style));
                foreach (var item in items)
                {
                    Write(emitter, item);
                }

                emitter.Emit(new SequenceEnd());
                break;
            default:
                emitter.Emit(new Scalar(Text(value)));
                break;
        }
    }

    private static void WriteAsGiven(Emitter emitter, Node node)
    {
        switch (node)
        {
            case MapNode map:
                emitter.Emit(new MappingStart());
                foreach (var entry in map.Entries)
                {
                    emitter.Emit(new Scalar(entry.Key));
                    WriteAsGiven(emitter, entry.Value);
                }

                emitter.Emit(new MappingEnd());
                break;
            case ListNode list:
                Write(emitter, list.Items);
                break;
            case ScalarNode { IsPlain: true } plain:
                emitter.Emit(new Scalar(plain.Text));
                break;
            case ScalarNode quoted:
                Write(emitter, quoted.Text);
                break;
        }
    }

    private static void WriteSection(Emitter emitter, Section section)
    {
        emitter.Emit(new MappingStart());
        if (DriverAttribute.Of(section.GetType()) is { } driver)
        {
            emitter.Emit(new Scalar(DriverAttribute.Key));
            emitter.Emit(new Scalar(driver.Name));
        }

        foreach (var key in KeyInfo.Of(section.GetType()))
        {
            if (!section.IsUnused(key.Name) && key.Property.GetValue(section) is { } value and not LateKeys { IsEmpty: true })
            {
                emitter.Emit(new Scalar(key.Name));
                Write(emitter, value);
            }
        }

        emitter.Emit(new MappingEnd());
    }
}
