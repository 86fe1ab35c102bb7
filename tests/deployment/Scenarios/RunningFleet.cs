using Apportion.Contracts.Messages;

namespace Apportion.Deployment.Tests.Scenarios;

/// <summary>The nodes and the aggregator on a mesh, seen by an operator at the site broker.</summary>
public abstract class RunningFleet : IAsyncLifetime
{
    private MeshRig? mesh;
    private MqttProbe? site;

    public MeshRig Mesh
    {
        get
        {
            Assert.SkipWhen(Missing is not null, Missing ?? "");
            return mesh!;
        }
    }

    public MqttProbe Site => site!;

    /// <summary>Why this kind of mesh cannot run here.</summary>
    protected virtual string? Missing => null;

    protected virtual MeshLayout Layout => new() { Relayed = true };

    public async ValueTask InitializeAsync()
    {
        if (Missing is not null)
        {
            return;
        }

        mesh = await CreateAsync();
        await StartupGate.RunAsync(async () =>
        {
            await Mesh.StartBrokersAsync();
            await Task.WhenAll([Mesh.StartServiceAsync("aggregator"), .. Mesh.Layout.Ids.Select(Mesh.StartNodeAsync)]);
            await ListenAsync();
            await Wait.UntilAsync(IsLinked, 3 * Wait.DefaultTimeout, Explain);
        });
    }

    /// <summary>Connects to the site broker, or connects again after its restart.</summary>
    public async Task ListenAsync()
    {
        site?.Dispose();
        site = await MqttProbe.ConnectAsync(Mesh.Login(MeshRig.Site), Mesh.Topics.NodeStatus(Topics.Any), Mesh.Topics.DemandResult);
    }

    public NodeStatus? StatusOf(string id) => Site.Latest<NodeStatus>(Mesh.Topics.NodeStatus(id));

    /// <summary>Sets the demand and full sun at lis2, and waits until the whole ring is linked and serves it.</summary>
    public async Task ServeAsync(double watts)
    {
        await Wait.UntilAsync(IsLinked, explain: Explain);
        await SetSunAsync(1000);
        await RepeatAsync(Mesh.Topics.DemandSet, $"{watts}", () => Site.Latest<DemandResult>(Mesh.Topics.DemandResult)?.Watts == watts);
        await SharesAsync(MeshLayout.Shares(watts, Mesh.Layout.Ids));
    }

    /// <summary>Changes the offer of lis2, which only a new decision can take into account.</summary>
    public Task SetSunAsync(double watts) =>
        RepeatAsync(Mesh.Topics.ResourceSet("lis2", "gen"), $$"""{"max_w": {{watts}}}""", () => StatusOf("lis2")?.MaxW == watts);

    /// <summary>Waits until each of these nodes is within 1 W of its share, and so is their total.</summary>
    public Task SharesAsync(Dictionary<string, double> shares, TimeSpan? within = null) =>
        Wait.UntilAsync(() => Meets(shares, StatusOf), within, Explain);

    public static bool Meets(Dictionary<string, double> shares, Func<string, NodeStatus?> statusOf)
    {
        double Watts(string id) => statusOf(id) is { State: NodeState.Dispatching, ReferenceW: { } watts } ? watts : double.NaN;
        var misses = shares.Select(share => Watts(share.Key) - share.Value).ToList();
        return misses.TrueForAll(miss => Math.Abs(miss) <= 1) && Math.Abs(misses.Sum()) <= 1;
    }

    /// <summary>Fails if a node has reported anything but dispatching since the probe was last cleared.</summary>
    public void AssertNoFallback() => Assert.All(Mesh.Layout.Ids, id =>
    {
        var statuses = Site.All<NodeStatus>(Mesh.Topics.NodeStatus(id));
        Assert.Equal([(NodeState.Dispatching, null)], statuses.Select(status => (status.State, status.Reason)).Distinct());
    });

    public string Explain() => string.Join('\n', Mesh.Layout.Ids.Select(id => $"{id}: {Describe(StatusOf(id))}").Append(Mesh.Logs()));

    public async ValueTask DisposeAsync()
    {
        site?.Dispose();
        await (mesh?.DisposeAsync() ?? ValueTask.CompletedTask);
        GC.SuppressFinalize(this);
    }

    protected abstract Task<MeshRig> CreateAsync();

    private static string Describe(NodeStatus? status) => status is null
        ? "silent"
        : $"{status.State} {status.Reason} {status.ReferenceW} W, cycle {status.Decision?.Cycle}, " +
            string.Join(' ', status.Neighbours.Select(neighbour => $"{neighbour.Id} {neighbour.State}"));

    private bool IsLinked() => Mesh.Layout.Ids.All(id => StatusOf(id)?.Neighbours.Count(neighbour => neighbour.State == LinkState.Up) == 2);

    // Nothing is kept for a receiver that is still connecting, so a user would send it again too.
    private Task RepeatAsync(string topic, string payload, Func<bool> taken)
    {
        long? sent = null;
        return Wait.UntilAsync(
            async () =>
            {
                if (sent is null || TimeProvider.System.GetElapsedTime(sent.Value).TotalSeconds > 2)
                {
                    sent = TimeProvider.System.GetTimestamp();
                    await Site.PublishAsync(topic, payload);
                }

                return taken();
            },
            explain: Explain,
            what: $"{payload} on {topic} is taken");
    }
}
