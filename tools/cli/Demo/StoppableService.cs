using System.Threading.Channels;
using Apportion.Hosting;

namespace Apportion.Cli.Demo;

/// <summary>A service that can be stopped and started again. Each start is a new one that remembers nothing, as after a reboot.</summary>
internal sealed class StoppableService(Func<Service> create) : Service
{
    private readonly Channel<bool> changes = Channel.CreateBounded<bool>(1);
    private volatile Service current = create();
    private volatile bool stopped;

    public override string Name => current.Name;

    public override IReadOnlyList<string> Problems =>
        stopped ? ["It was stopped with the demo's controls, or by one of the fleet file's faults."] : current.CheckHealth();

    public bool Stopped
    {
        get => stopped;
        set
        {
            stopped = value;
            changes.Writer.TryWrite(true);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            await RunUntilStoppedAsync(stoppingToken);
            stoppingToken.ThrowIfCancellationRequested();
            await UntilStoppedIsAsync(false, stoppingToken);
            current = create();
        }
    }

    private async Task RunUntilStoppedAsync(CancellationToken stopping)
    {
        using var service = current;
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        await service.StartAsync(CancellationToken.None);
        await Task.WhenAny(service.ExecuteTask!, UntilStoppedIsAsync(true, ended.Token));
        await ended.CancelAsync();
        await service.StopAsync(CancellationToken.None);
        if (service.ExecuteTask!.IsFaulted)
        {
            await service.ExecuteTask;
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
