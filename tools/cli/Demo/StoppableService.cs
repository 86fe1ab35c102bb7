using System.Threading.Channels;
using Apportion.Hosting;

namespace Apportion.Cli.Demo;

/// <summary>A service that can be stopped and started again. Each start is a new one that remembers nothing, as after a reboot.</summary>
internal sealed class StoppableService(Func<IService> create) : IService
{
    private readonly Channel<bool> changes = Channel.CreateBounded<bool>(1);
    private volatile IService current = create();
    private volatile bool stopped;

    public string Name => current.Name;

    public IReadOnlyList<string> Problems => stopped ? ["It was stopped with the demo's controls."] : current.Problems;

    public bool Stopped
    {
        get => stopped;
        set
        {
            stopped = value;
            changes.Writer.TryWrite(true);
        }
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        while (true)
        {
            using (var stop = CancellationTokenSource.CreateLinkedTokenSource(stopping))
            {
                var running = current.RunAsync(stop.Token);
                await Task.WhenAny(running, UntilStoppedIsAsync(true, stop.Token));
                await stop.CancelAsync();
                await running.ConfigureAwait(running.IsFaulted ? ConfigureAwaitOptions.None : ConfigureAwaitOptions.SuppressThrowing);
            }

            stopping.ThrowIfCancellationRequested();
            await UntilStoppedIsAsync(false, stopping);
            current = create();
        }
    }

    private async Task UntilStoppedIsAsync(bool wanted, CancellationToken cancel)
    {
        while (stopped != wanted)
        {
            await changes.Reader.ReadAsync(cancel);
        }
    }
}
