using System.Globalization;
using Apportion.Testing;

namespace Apportion.Benchmarks.Live;

/// <summary>The far ends of some serial lines, each read by a thread of its own that notes when a frame arrives.</summary>
internal sealed class SerialWatch : IAsyncDisposable
{
    private readonly Dictionary<string, PtyPair> cables = [];
    private readonly Dictionary<string, double> watts = [];
    private (Func<IReadOnlyDictionary<string, double>, bool> Condition, TaskCompletionSource<long> Met)? awaited;

    public static async Task<SerialWatch> StartAsync(TempFolder folder, IEnumerable<string> ids)
    {
        var watch = new SerialWatch();
        foreach (var id in ids)
        {
            (watch.cables[id], watch.watts[id]) = (await PtyPair.StartAsync(folder[$"{id}.tty"]), double.NaN);
        }

        foreach (var (id, cable) in watch.cables)
        {
            new Thread(() => watch.Read(id, cable.Far)) { IsBackground = true }.Start();
        }

        return watch;
    }

    public static FileStream Open(string port) => new(port, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);

    public string PortOf(string id) => cables[id].Near;

    /// <returns>The timestamp of the first frame from now after which the lines' watts meet the condition.</returns>
    public Task<long> UntilAsync(Func<IReadOnlyDictionary<string, double>, bool> condition)
    {
        var met = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (watts)
        {
            awaited = (condition, met);
        }

        return met.Task;
    }

    public async ValueTask DisposeAsync() => await Task.WhenAll(cables.Values.Select(cable => cable.DisposeAsync().AsTask()));

    private void Read(string id, string port)
    {
        try
        {
            using var lines = new StreamReader(Open(port));
            while (lines.ReadLine()?.Split(',') is [_, _, _, var reference, ..])
            {
                var arrived = TimeProvider.System.GetTimestamp();
                lock (watts)
                {
                    watts[id] = double.Parse(reference, CultureInfo.InvariantCulture);
                    if (awaited is var (condition, met) && condition(watts))
                    {
                        met.TrySetResult(arrived);
                    }
                }
            }
        }
        catch (IOException)
        {
            // The cable was unplugged.
        }
    }
}
