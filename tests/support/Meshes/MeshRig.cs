using System.Collections.Concurrent;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Testing.Meshes;

/// <summary>A mesh that <c>apportion mesh</c> wrote, whose brokers and services are started and killed one by one.</summary>
public abstract class MeshRig(MeshLayout layout) : IAsyncDisposable
{
    public const string Site = "site";
    public const string Operator = "operator";

    private readonly ConcurrentDictionary<string, int> ports = new();
    private readonly int relayPort = Ports.FreeRow(12);

    public MeshLayout Layout { get; set; } = layout;

    public TempFolder Folder { get; } = new();

    public string FleetFile => Folder["fleet.yaml"];

    public Topics Topics { get; } = new(MeshLayout.Fleet);

    /// <summary>The site and every node: each place that has a broker.</summary>
    public IReadOnlyList<string> Places => [Site, .. Layout.Ids];

    /// <summary>Writes the fleet file and the mesh, or writes them again after <see cref="Layout"/> has changed.</summary>
    public async Task<Outcome> WriteAsync(params string[] flags)
    {
        Folder.Write("fleet.yaml", Layout.FleetFile(place => $"mqtt://{HostOf(BrokerName(place))}:{PortOf(place)}"));
        string[] relay = Layout.Relayed ? ["--relay", $"{HostOf("relay")}:{relayPort}"] : [];
        string[] security = Layout.Secure ? [] : ["--insecure"];
        var outcome = await ChildProcess.RunAsync(
            Repository.Tool, ["mesh", "--fleet", FleetFile, "--out", Folder["mesh"], .. relay, .. security, .. flags]);
        return outcome.ExitCode == 0 ? outcome : throw new InvalidOperationException(outcome.Error);
    }

    /// <summary>Writes the mesh, and starts its brokers and its relay.</summary>
    public async Task StartBrokersAsync()
    {
        await WriteAsync();
        await Task.WhenAll(Places.Select(StartBrokerAsync));
        if (Layout.Relayed)
        {
            await StartServiceAsync("relay", "--first-port", $"{relayPort}", "--listen", RelayAddress);
        }
    }

    public async Task StartBrokerAsync(string place)
    {
        await RunBrokerAsync(place, Folder[$"mesh/{place}/mosquitto.conf"]);
        await Wait.UntilAsync(() => AnswersAsync(place), explain: Logs);
    }

    public Task StartNodeAsync(string id) => RunToolAsync(id, ["node", "--fleet", FleetFile, "--id", id], Variables(id));

    /// <param name="role">One of the site's, such as <c>aggregator</c>.</param>
    public Task StartServiceAsync(string role, params string[] flags) =>
        RunToolAsync(role, [role, "--fleet", FleetFile, .. flags], Variables(role));

    public Task KillBrokerAsync(string place) => KillAsync(BrokerName(place));

    /// <summary>Publishes on <c>faults/set</c>, and returns once the relay has said that the fault is in force.</summary>
    public async Task SetFaultAsync(FaultSpec fault)
    {
        var logLine = FormattableString.Invariant(
            $"Link {fault.Link}: cut {fault.Cut}, delay {fault.DelayMs} ms, jitter {fault.JitterMs} ms");
        async Task<int> CountLoggedAsync() =>
            (await LinesOfAsync("relay")).Count(line => line.Contains(logLine, StringComparison.Ordinal));
        var before = await CountLoggedAsync();
        using var user = await MqttProbe.ConnectAsync(Login(Site));

        // The fault is published repeatedly, since the relay may not have subscribed yet.
        await Wait.UntilAsync(
            async () =>
            {
                await user.PublishAsync(Topics.FaultsSet, FaultPayload.Of(fault));
                return await CountLoggedAsync() > before;
            },
            explain: Logs);
    }

    /// <summary>How a node, or a role of the site, logs in to the broker of a place.</summary>
    public BrokerSpec Login(string place, string who = Operator)
    {
        var variables = Variables(who);
        return new("127.0.0.1", PortOf(place))
        {
            Tls = Layout.Secure,
            CaFile = variables.GetValueOrDefault("APPORTION_BROKER_CA_FILE"),
            CertFile = variables.GetValueOrDefault("APPORTION_BROKER_CERT_FILE"),
            KeyFile = variables.GetValueOrDefault("APPORTION_BROKER_KEY_FILE"),
        };
    }

    /// <summary>Connects to the broker of a place, and hears all that its rules allow.</summary>
    public Task<MqttProbe> ListenAsync(string place, string who = Operator) => MqttProbe.ConnectAsync(Login(place, who), "#");

    /// <summary>What <c>mesh</c> wrote for a node or a role to connect with.</summary>
    public Dictionary<string, string> Variables(string who) =>
        File.ReadLines(Folder[Layout.Ids.Contains(who) ? $"mesh/{who}/node.env" : $"mesh/{Site}/{who}.env"])
            .Select(line => line.Split('=', 2))
            .ToDictionary(pair => pair[0], pair => pair[1].Trim('\''));

    /// <summary>The last lines of each program, to explain a failure.</summary>
    public string Logs() => string.Join('\n', Running.Order(StringComparer.Ordinal)
        .SelectMany(name => LinesOfAsync(name).GetAwaiter().GetResult().TakeLast(8).Select(line => $"{name}: {line}")));

    public async ValueTask DisposeAsync()
    {
        await StopAllAsync();
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string BrokerName(string place) => $"{place}-broker";

    /// <summary>The loopback port of a place's broker.</summary>
    protected int PortOf(string place) => ports.GetOrAdd(place, _ => Ports.Free());

    protected abstract IEnumerable<string> Running { get; }

    protected abstract string RelayAddress { get; }

    /// <summary>The host at which the other programs reach the one of this name.</summary>
    protected abstract string HostOf(string name);

    protected abstract Task RunBrokerAsync(string place, string config);

    protected abstract Task RunToolAsync(string name, string[] args, Dictionary<string, string> variables);

    protected abstract Task<IReadOnlyList<string>> LinesOfAsync(string name);

    protected abstract Task KillAsync(string name);

    protected abstract Task StopAllAsync();

    // An open port is not enough: Docker opens it before the broker does.
    private async Task<bool> AnswersAsync(string place)
    {
        try
        {
            using var probe = await MqttProbe.ConnectAsync(Login(place)).WaitAsync(TimeSpan.FromSeconds(10), TimeProvider.System);
            return true;
        }
        catch (Exception error) when (error is MQTTnet.Exceptions.MqttCommunicationException or TimeoutException)
        {
            return false;
        }
    }
}
