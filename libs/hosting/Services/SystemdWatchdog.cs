using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>
/// Passes the heartbeats of the control loops on to systemd, which restarts a service whose loop hangs. The loops do not write to
/// systemd's socket themselves, because that can block.
/// </summary>
internal sealed partial class SystemdWatchdog(ISystemdNotifier systemd, IReadOnlyList<Service> services, ServiceContext context)
    : BackgroundService
{
    private static readonly ServiceState Alive = new("WATCHDOG=1");

    /// <summary>
    /// The framework's <c>UseSystemd</c> acts only when the parent process is systemd itself, which it is not under a wrapper script or
    /// in a container. The variable is what the protocol goes by.
    /// </summary>
    public static void AddIfNotified(IServiceCollection container, IReadOnlyList<Service> services, ServiceContext context)
    {
        if (string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NOTIFY_SOCKET")) || !OperatingSystem.IsLinux())
        {
            return;
        }

        var systemd = new SystemdNotifier();
        container.AddSingleton<ISystemdNotifier>(systemd);
        container.AddSingleton<IHostLifetime, SystemdLifetime>();
        container.AddHostedService(_ => new SystemdWatchdog(systemd, services, context));
    }

    private IEnumerable<Heartbeat> Heartbeats => services.Select(service => service.Heartbeat).OfType<Heartbeat>();

    /// <summary>The host reports ready when this returns, which is once every loop runs. No loop waits for a broker.</summary>
    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAll(Heartbeats.Select(heartbeat => heartbeat.First)).WaitAsync(cancellationToken);
        await base.StartAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var lastFed = long.MinValue;
        var failureLogged = false;
        using var timer = new PeriodicTimer(Heartbeat.Interval, context.Time);
        do
        {
            if (Heartbeats.Any(heartbeat => heartbeat.Last <= lastFed))
            {
                continue;
            }

            lastFed = context.Time.GetTimestamp();
            try
            {
                systemd.Notify(Alive);
            }
            catch (SocketException failure)
            {
                if (!failureLogged)
                {
                    LogUnreachable(context.Logs.CreateLogger("systemd"), failure.Message);
                }

                failureLogged = true;
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    [LoggerMessage(LogLevel.Warning, "Cannot feed the watchdog at NOTIFY_SOCKET: {Reason}")]
    private static partial void LogUnreachable(ILogger log, string reason);
}
