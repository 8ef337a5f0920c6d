using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace NomaTestbed.EndToEnd.Tests.Dashboard;

/// <summary>One real browser, which the tests of its collection share.</summary>
public sealed class Chromium : IAsyncLifetime
{
    public const string Collection = "browser";

    private static readonly string[] Offline =
        ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
            "--disable-sync"];

    private IPlaywright? playwright;
    private IBrowser? browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (browser?.CloseAsync() ?? Task.CompletedTask);
        playwright?.Dispose();
    }

    internal async Task<Tab> NewTabAsync(BrowserNewPageOptions? options = null)
    {
        var path = OutsidePrograms.Require("chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = path, Args = Offline });

        // A small window is quicker to draw.
        return new Tab(await browser.NewPageAsync(options ?? new() { ViewportSize = new() { Width = 800, Height = 500 } }));
    }
}

[CollectionDefinition(Chromium.Collection)]
public sealed class SharedChromium : ICollectionFixture<Chromium>;

/// <summary>A page that fails its test if a script on it throws.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private const float PatienceMilliseconds = 60_000;

    private readonly ConcurrentQueue<string> errors = new();

    public Tab(IPage page)
    {
        Page = page;
        page.SetDefaultTimeout(PatienceMilliseconds);
        page.PageError += (_, error) => errors.Enqueue(error);
        page.Request += (_, request) => Requests.Enqueue(request.Url);
    }

    public IPage Page { get; }

    public ConcurrentQueue<string> Requests { get; } = new();

    public Task SeeAsync(string selector, string text) =>
        Assertions.Expect(Page.Locator(selector)).ToContainTextAsync(text, new() { Timeout = PatienceMilliseconds });

    public async Task ApplyAsync(string key, string value, string outcome)
    {
        await Page.FillAsync($"[name={key}]", value);
        await Page.ClickAsync("#apply");
        await SeeAsync("#outcome", outcome);
    }

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(errors);
    }
}
