namespace Apportion.Testing;

/// <summary>Two pseudo-terminals joined by socat: a serial cable. Disposing unplugs it.</summary>
public sealed class PtyPair : IAsyncDisposable
{
    private readonly ChildProcess socat;

    private PtyPair(string near, string far) =>
        (Near, Far, socat) = (near, far, new("socat", [$"pty,raw,echo=0,link={near}", $"pty,raw,echo=0,link={far}"]));

    /// <summary>The node's end.</summary>
    public string Near { get; }

    /// <summary>The converter's end.</summary>
    public string Far { get; }

    /// <summary>Links the ends as <paramref name="path"/> and <c>path.far</c>. The same path again is an adapter plugged back in.</summary>
    public static async Task<PtyPair> StartAsync(string path)
    {
        var pair = new PtyPair(path, path + ".far");
        await Wait.UntilAsync(() => File.Exists(pair.Near) && File.Exists(pair.Far), explain: pair.socat.ToString);
        return pair;
    }

    /// <summary>Opens the far end: frames arrive as the process's output lines, and its input goes down the line.</summary>
    public ChildProcess OpenFarEnd() => new("socat", ["-", $"{Far},raw,echo=0"]);

    public async ValueTask DisposeAsync()
    {
        // On SIGTERM, unlike SIGKILL, socat removes its links.
        socat.Terminate();
        await socat.ExitAsync();
    }
}
