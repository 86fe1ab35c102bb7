using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;
using Apportion.Plant;

namespace Apportion.Simulation.Fleets;

/// <summary>A site in a simulation: the real node logic, through any number of starts, and the plant that outlives them.</summary>
public sealed class SimulatedNode
{
    private static readonly TimeSpan ReadEvery = TimeSpan.FromSeconds(0.5);

    private readonly SimulatedFleet world;
    private readonly SimulatedTimer timer;
    private Queue<Incoming>? backlog;
    private int connection;

    internal SimulatedNode(SimulatedFleet world, NodeSpec spec, bool hasPlant)
    {
        (this.world, Spec) = (world, spec);
        timer = new SimulatedTimer(world.Events, Advance);
        if (hasPlant)
        {
            Plant = new NodePlant(spec.Resources);
            world.Events.After(ReadEvery * world.Random.NextDouble(), ReadPlant);
        }
    }

    public NodeSpec Spec { get; }

    public string Id => Spec.Id;

    /// <summary>Null while the node is down.</summary>
    public NodeController? Controller { get; private set; }

    public NodePlant? Plant { get; }

    /// <summary>Whether its status, samples and demands pass between its broker and the site's.</summary>
    public bool HasUplink { get; set; } = true;

    /// <summary>While set, its converters report this and no measurement. They still take their references.</summary>
    public string? ConverterFault { get; set; }

    public bool IsConnected { get; private set; }

    public bool IsDispatching => IsRunning && Controller?.Dispatch.Watts is not null;

    /// <summary>Net of local load. A node that is down or paused refreshes no reference, and counts as 0.</summary>
    public double ReferenceWatts { get; private set; }

    /// <summary>What the plant delivers now, less local load; null without a plant.</summary>
    public double? MeasuredWatts
    {
        get
        {
            Plant?.Advance(world.Now);
            return Plant?.InverterWatts - (Controller?.LoadWatts ?? 0);
        }
    }

    private bool IsRunning => Controller is not null && backlog is null;

    /// <summary>Starts it with a new boot id, after a power cut if it is running.</summary>
    /// <param name="fleet">Its own fleet file, if that differs from the others'.</param>
    public void Start(Fleet? fleet = null)
    {
        (Controller, backlog, connection) = (world.Boot(fleet ?? world.Fleet, Spec), null, 0);
        Connect();
    }

    /// <summary>SIGTERM: it writes its fallback and says goodbye.</summary>
    public void Stop()
    {
        if (IsRunning && Controller is { } node)
        {
            node.Stop(world.Events.Instant);
            Act(node);
        }

        CutPower();
    }

    /// <summary><c>kill -9</c>: its broker publishes its last wills.</summary>
    public void Kill()
    {
        if (IsConnected && Controller is { } node)
        {
            world.Network.FromNode(this, node.LastWill.ToNeighbours(connection));
            world.Network.FromNode(this, node.LastWill.ToSite(connection, world.Events.Instant.Wall));
        }

        CutPower();
    }

    /// <summary>It goes silent, with no last will.</summary>
    public void CutPower()
    {
        (Controller, backlog) = (null, null);
        SetReference(0);
    }

    /// <summary>SIGSTOP: messages wait in its sockets.</summary>
    public void Pause()
    {
        backlog ??= Controller is null ? null : [];
        SetReference(0);
    }

    public void Resume()
    {
        var waiting = backlog;
        backlog = null;
        while (waiting?.TryDequeue(out var message) == true)
        {
            Controller?.Receive(message, world.Now);
        }

        Advance();
    }

    /// <summary>Its own broker dies, so no last will is published.</summary>
    public void Disconnect()
    {
        IsConnected = false;
        Controller?.LinksLost(world.Now);
        Advance();
    }

    public void Connect()
    {
        IsConnected = true;
        Controller?.LinksConnected(++connection, world.Now);
        Controller?.SiteConnected(connection, world.Now);
        Advance();
    }

    /// <summary>Tells it the grid's frequency now, as an instrument on its own broker would.</summary>
    public void MeasureFrequency(double hz) => Deliver(new Incoming(world.Topics.FrequencySet(Id), new FrequencyUpdate(hz).Encode()));

    internal void Deliver(Incoming message)
    {
        if (!IsConnected)
        {
            return;
        }

        if (backlog is not null)
        {
            backlog.Enqueue(message);
            return;
        }

        Controller?.Receive(message, world.Now);
        Advance();
    }

    private void Advance()
    {
        if (IsRunning && Controller is { } node)
        {
            node.Advance(world.Events.Instant);
            Act(node);
            timer.Set(node.DueAt);
        }
    }

    private void Act(NodeController node)
    {
        var output = node.Output;
        world.Observe(this, node);
        if (IsConnected)
        {
            output.ToNeighbours.ForEach(Send);
            output.ToSite.ForEach(Send);
        }

        if (output.SetpointsChanged)
        {
            Command(node);
        }

        output.Clear();
        SetReference(node.ReferenceWatts);
    }

    private void Send(Publication publication) => world.Network.FromNode(this, publication);

    private void SetReference(double watts)
    {
        if (watts != ReferenceWatts)
        {
            var change = watts - ReferenceWatts;
            ReferenceWatts = watts;
            world.OnReferenceChanged(this, change);
        }
    }

    private void Command(NodeController node)
    {
        if (Plant is null)
        {
            return;
        }

        foreach (var (resource, setpoint) in Spec.Resources.Where(resource => resource.IsControlled).Zip(node.Setpoints))
        {
            Plant.Command(world.Now, setpoint, resource.Converter.Hold);
        }
    }

    /// <summary>As a driver does: refreshes the references and reads the converters back.</summary>
    private void ReadPlant()
    {
        world.Events.After(ReadEvery, ReadPlant);
        if (IsRunning && Controller is { } node && Plant is not null)
        {
            Command(node);
            foreach (var setpoint in node.Setpoints)
            {
                var name = setpoint.Resource;
                node.Report(ConverterFault is null ? Plant.Read(world.Now, name) : new(name) { Fault = ConverterFault }, world.Now);
            }

            Advance();
        }
    }
}
