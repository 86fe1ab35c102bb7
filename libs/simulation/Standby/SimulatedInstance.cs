using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Standby;

/// <summary>One aggregator process of several, with its disk, its socket and its session on the broker.</summary>
public sealed class SimulatedInstance
{
    private static readonly TimeSpan Hop = TimeSpan.FromMilliseconds(0.5);

    /// <summary>The broker drops a client that has been silent for one and a half keep-alive periods.</summary>
    private static readonly TimeSpan KeepAliveTimeout = TimeSpan.FromSeconds(7.5);

    private readonly SimulatedSiteBroker broker;
    private readonly string name;
    private readonly SimulatedTimer timer;
    private readonly Queue<Incoming> socket = [];

    /// <summary>The commands that this aggregator has not acknowledged, which the broker sends again on each connection.</summary>
    private readonly List<Incoming> session = [];
    private int commandsRead;
    private bool isConnected;
    private bool hasWill;
    private TimeSpan? frozenAt;

    internal SimulatedInstance(SimulatedSiteBroker broker, string name)
    {
        this.broker = broker;
        this.name = name;
        timer = new SimulatedTimer(World.Events, Run);
    }

    /// <summary>Null while the process is down.</summary>
    public AggregatorInstance? Instance { get; private set; }

    public bool IsLeading => isConnected && frozenAt is null && Instance is { IsActive: true };

    /// <summary>How far its wall clock is ahead of the true time.</summary>
    public TimeSpan ClockError { get; set; }

    public byte[] Disk { get; set; } = [];

    public Instant Now => World.Events.Instant with { Wall = World.Events.Instant.Wall + ClockError };

    private SimulatedFleet World => broker.World;

    private bool NeedsWill => Instance?.Election.Role != AggregatorRole.Standby;

    public void Start()
    {
        Kill();
        var saved = AggregatorState.TryDecode(Disk, out var state, out _) ? state : null;
        Instance = new AggregatorInstance(World.Fleet, name, saved, World.DrawBoot(), Now);
        Connect();
    }

    public void Kill()
    {
        DropConnection();
        socket.Clear();
        frozenAt = null;
        Instance = null;
    }

    public void Stop()
    {
        Instance?.Stop(Now).ForEach(Publish);
        isConnected = false;
        Kill();
    }

    public void Freeze()
    {
        var since = frozenAt = World.Now;
        World.Events.After(KeepAliveTimeout, () =>
        {
            if (frozenAt == since)
            {
                DropConnection();
            }
        });
    }

    /// <summary>The process first reads what waits in its socket, and only then finds that the broker has dropped it.</summary>
    public void Thaw()
    {
        frozenAt = null;
        Run();
        if (!isConnected)
        {
            Disconnect();
            Connect();
        }
    }

    public void Disconnect()
    {
        DropConnection();
        socket.Clear();
        Instance?.Disconnected(World.Now);
    }

    public void Connect()
    {
        if (Instance is null || isConnected)
        {
            return;
        }

        isConnected = true;
        hasWill = NeedsWill;
        commandsRead = 0;
        Instance.Connected(World.Now);
        foreach (var message in session.Concat(broker.Retained))
        {
            socket.Enqueue(message);
        }

        World.Events.After(Hop, Run);
    }

    internal void Send(Incoming message, bool isCommand)
    {
        if (isCommand)
        {
            session.Add(message);
        }

        if (isConnected)
        {
            socket.Enqueue(message);
            World.Events.After(Hop, Run);
        }
    }

    private void DropConnection()
    {
        var wasConnected = isConnected;
        isConnected = false;
        if (wasConnected && hasWill)
        {
            World.Network.FromSite(Instance!.Controller.LastWill(Now.Wall));
        }
    }

    private void Publish(Publication publication)
    {
        if (isConnected)
        {
            World.Network.FromSite(publication);
        }
    }

    private void Run()
    {
        if (Instance is null || frozenAt is not null)
        {
            return;
        }

        while (socket.TryDequeue(out var message))
        {
            commandsRead += Instance.DurableFilters.Contains(message.Topic) ? 1 : 0;
            Instance.Receive(message, Now);
        }

        Instance.Advance(Now);
        Instance.Controller.Output.Leases.ForEach(Publish);
        Disk = Instance.Controller.Output.State?.Encode() ?? Disk;
        Instance.Flush().ForEach(Publish);
        var answered = commandsRead - Instance.WaitingCommands;
        if (isConnected && answered > 0)
        {
            session.RemoveRange(0, answered);
            commandsRead -= answered;
        }

        // As the service does, it connects afresh to change its will.
        if (isConnected && hasWill != NeedsWill)
        {
            isConnected = false;
            socket.Clear();
            Instance.Reconnecting(World.Now);
            Connect();
        }

        timer.Set(Instance.DueAt);
    }
}
