using System.Security.Cryptography;
using System.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Reports.Pages;

/// <summary>A file that a page links to.</summary>
/// <param name="Name">From the page's folder, with forward slashes.</param>
internal sealed record Attachment(string Name, byte[] Bytes)
{
    public Attachment(string name, string text)
        : this(name, Encoding.UTF8.GetBytes(text))
    {
    }

    public string Hash => Convert.ToHexStringLower(SHA256.HashData(Bytes));
}

/// <summary>Writes a page and its files. It replaces only what it wrote itself, and only while nobody has changed that.</summary>
internal static class PageFolder
{
    // As sha256sum writes it.
    private const string ListName = ".report-files";

    /// <summary>Into a folder that is known to be empty. The page comes last, so a folder that has one is complete.</summary>
    public static void Create(HtmlPage page, string folder, string pageName)
    {
        foreach (var file in page.Attachments.Append(new(pageName, page.ToHtml())))
        {
            Replace(Path.Combine(folder, file.Name), file.Bytes);
        }
    }

    /// <summary>Into a folder that may hold an earlier page, and that may get a later one.</summary>
    /// <returns>The page's path.</returns>
    /// <exception cref="InputException">A file is in the way, and nothing was written.</exception>
    public static string Save(HtmlPage page, string folder, string pageName)
    {
        var (pagePath, listPath) = (Path.Combine(folder, pageName), Path.Combine(folder, ListName));
        var written = File.Exists(listPath) ? File.ReadLines(listPath).ToHashSet() : [];
        var foreign = Path.Exists(pagePath) && !HtmlPage.IsOurs(pagePath)
            ? pageName
            : page.Attachments.FirstOrDefault(file => !MayWrite(file, Path.Combine(folder, file.Name), written))?.Name;
        if (foreign is not null)
        {
            throw new InputException($"{Path.Combine(folder, foreign)} is not from noma, or was edited, and is left as it is. "
                + "Move it away, then run `noma report`.");
        }

        // Until the files are replaced, the list keeps their old lines too, so that a crash in between disowns none.
        var lines = page.Attachments.Select(Line).ToList();
        WriteList(listPath, written.Union(lines));
        Create(page, folder, pageName);
        WriteList(listPath, lines.UnionBy(written, line => line.Split("  ")[^1]));
        return pagePath;
    }

    private static void WriteList(string path, IEnumerable<string> lines) =>
        Replace(path, Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => $"{line}\n"))));

    private static string Line(Attachment file) => $"{file.Hash}  {file.Name}";

    private static bool MayWrite(Attachment file, string path, HashSet<string> written) =>
        !Path.Exists(path)
        || (File.Exists(path) && Line(file with { Bytes = File.ReadAllBytes(path) }) is var found
            && (found == Line(file) || written.Contains(found)));

    // At once, so that a browser never sees half a file.
    private static void Replace(string path, byte[] bytes)
    {
        var draft = $"{path}.{Environment.ProcessId}.tmp";
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
        try
        {
            File.WriteAllBytes(draft, bytes);
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }
}
