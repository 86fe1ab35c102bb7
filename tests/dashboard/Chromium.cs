using System.Collections.Concurrent;
using Apportion.Dashboard.Tests;
using Apportion.Testing;
using Microsoft.Playwright;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Apportion.Dashboard.Tests;

/// <summary>The system's Chromium, or the one that the variable <c>CHROMIUM</c> names.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright playwright = null!;
    private IBrowser browser = null!;

    public async ValueTask InitializeAsync()
    {
        SetDefaultExpectTimeout((float)Wait.DefaultTimeout.TotalMilliseconds);
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = Environment.GetEnvironmentVariable("CHROMIUM") ?? "/usr/bin/chromium" });
    }

    internal async Task<Tab> OpenAsync(RunningDemo demo)
    {
        var page = await browser.NewPageAsync(new() { ViewportSize = new() { Width = 1440, Height = 1000 } });
        var tab = new Tab(page, demo.Http.BaseAddress!);
        await tab.Page.GotoAsync(demo.Http.BaseAddress!.ToString());
        return tab;
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}

/// <summary>A page that fails its test if it throws, breaks its content policy, or asks another server for anything.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> faults = new();

    public Tab(IPage page, Uri home)
    {
        Page = page;
        page.PageError += (_, error) => faults.Enqueue(error);
        page.Console += (_, line) =>
            Note(line.Type == "error" && !line.Text.StartsWith("Failed to load", StringComparison.Ordinal), line.Text);
        page.Request += (_, request) => Note(new Uri(request.Url).Port != home.Port, request.Url);
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    /// <summary>The share of a chart's pixels that have exactly this colour.</summary>
    public Task<double> ShareOfAsync(string chart, int rgb) => this[$"{chart} canvas"].EvaluateAsync<double>(
        """
        (canvas, rgb) => {
          const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
          let found = 0;
          for (let i = 0; i < data.length; i += 4) found += (data[i] << 16 | data[i + 1] << 8 | data[i + 2]) === rgb;
          return (4 * found) / data.length;
        }
        """,
        rgb);

    public Task<bool> FitsItsWidthAsync() => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth");

    /// <summary>Leaves a picture in artifacts/screenshots for a person to look at.</summary>
    public Task PhotographAsync(string name) =>
        Page.ScreenshotAsync(new() { Path = Path.Combine(Repository.Root, "artifacts", "screenshots", $"{name}.png"), FullPage = true });

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(faults);
    }

    private void Note(bool isFault, string text)
    {
        if (isFault)
        {
            faults.Enqueue(text);
        }
    }
}
