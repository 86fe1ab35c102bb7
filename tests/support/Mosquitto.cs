using Apportion.Contracts.Fleets;

namespace Apportion.Testing;

/// <summary>A real Mosquitto on a free loopback port, which it keeps across restarts.</summary>
public sealed class Mosquitto : IAsyncDisposable
{
    private readonly TempFolder folder = new();
    private ChildProcess? process;

    /// <summary>Configures a broker without starting it.</summary>
    /// <param name="settings">Further lines of mosquitto.conf, which follow the listener.</param>
    /// <param name="persistent">Whether sessions and retained messages outlive <see cref="StopAsync"/>.</param>
    public Mosquitto(string settings = "allow_anonymous true", bool persistent = false) => folder.Write(
        "mosquitto.conf",
        $"""
        user {Environment.UserName}
        set_tcp_nodelay true
        persistence {(persistent ? "true" : "false")}
        persistence_location {folder.Path}/
        listener {Port} 127.0.0.1
        {settings}

        """);

    /// <summary>Debian keeps it outside an ordinary user's path.</summary>
    public static string Program { get; } = File.Exists("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";

    public int Port { get; } = Ports.Free();

    public BrokerSpec Address => new("127.0.0.1", Port);

    public string Url => Address.ToString();

    public ChildProcess Process => process ?? throw new InvalidOperationException("The broker was never started.");

    public static async Task<Mosquitto> StartNewAsync(string settings = "allow_anonymous true", bool persistent = false)
    {
        var broker = new Mosquitto(settings, persistent);
        await broker.StartAsync();
        return broker;
    }

    public async Task StartAsync()
    {
        process = new(Program, ["-c", folder["mosquitto.conf"]]);
        await Wait.UntilAsync(async () => process.HasExited ? throw new IOException(process.ToString()) : await Ports.AnswersAsync(Port));
    }

    public Task StopAsync()
    {
        Process.Terminate();
        return Process.ExitAsync();
    }

    public Task KillAsync() => Process.KillAsync();

    public async Task RestartAsync()
    {
        await StopAsync();
        await StartAsync();
    }

    public void Freeze() => Process.Freeze();

    public void Thaw() => Process.Thaw();

    /// <summary>Publishes as a user would, with <c>mosquitto_pub</c>.</summary>
    public async Task PublishAsync(string topic, string payload, bool retain = false)
    {
        var outcome = await ChildProcess.RunAsync(
            "mosquitto_pub", ["-L", $"{Url}/{topic}", "-q", "1", "-m", payload, .. retain ? ["-r"] : Array.Empty<string>()]);
        if (outcome.ExitCode != 0)
        {
            throw new IOException($"mosquitto_pub failed: {outcome.Error}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (process?.DisposeAsync() ?? ValueTask.CompletedTask);
        folder.Dispose();
    }
}
