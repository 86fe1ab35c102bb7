using System.Net;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Udp;

/// <summary>
/// Decides which of a simulator's datagrams are measurements, and says what its silence means. A simulator sends at its own pace, so
/// unlike a <c>line</c> reply a datagram answers no particular request.
/// </summary>
internal sealed class UdpExchange(ConverterSpec spec, IReadOnlyList<string> resources)
{
    /// <summary>Added to the time-out, so that a simulator which answers twice a second is silent only after several losses.</summary>
    private static readonly TimeSpan SilenceMargin = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan DropWarningDuration = TimeSpan.FromSeconds(5);

    private readonly UdpSettings settings = UdpSettings.Of(spec);
    private int sentSequence;
    private TimeSpan? firstSentAt;
    private (double[] Values, int? Sequence, TimeSpan At)? newest;
    private (string Reason, TimeSpan At)? lastDrop;
    private long dropped;

    public byte[] Request(TimeSpan now, ReadOnlySpan<double> watts)
    {
        firstSentAt ??= now;
        return settings.Format.Encode(unchecked(++sentSequence), watts);
    }

    /// <param name="peer">The address in the <c>url</c>, as it was resolved.</param>
    /// <returns>Whether the datagram is now the newest measurement. If not, it has been counted as dropped.</returns>
    public bool Accept(TimeSpan now, ReadOnlySpan<byte> datagram, IPEndPoint source, IPEndPoint peer)
    {
        var values = new double[resources.Count + (settings.HasFrequency ? 1 : 0)];
        int? sequence = null;
        var problem = ProblemOfSource(source, peer) ?? settings.Format.Decode(datagram, values, out sequence);
        if (problem is null && IsLate(now, sequence))
        {
            problem = "its sequence number was not after that of the one before";
        }

        if (problem is not null)
        {
            dropped++;
            lastDrop = (problem, now);
            return false;
        }

        newest = (values, sequence, now);
        return true;
    }

    /// <summary>The readings in the datagram that was last accepted.</summary>
    public List<ConverterReading> Readings(TimeSpan now)
    {
        var values = newest?.Values ?? throw new InvalidOperationException("No datagram has been accepted.");

        // A model's phase-locked loop gives 0 Hz until it has found the grid.
        double? hertz = settings.HasFrequency && values[^1] > 0 ? values[^1] : null;
        var warning = RecentDrop(now) is { } reason ? $"A datagram for {spec} was dropped, because {reason}." : null;
        return
        [
            .. resources.Select((name, i) => new ConverterReading(name)
            {
                MeasuredWatts = values[i],
                FrequencyHz = hertz,
                DroppedDatagrams = dropped,
                Warning = warning,
            }),
        ];
    }

    /// <summary>
    /// The readings of a simulator that is not being heard, or none. One that has been heard before is lost. One that never has may be a
    /// model that only listens, so unless replies are required it stays on offer, with its power unknown.
    /// </summary>
    public List<ConverterReading> ReadingsIfSilent(TimeSpan now)
    {
        var isOverdue = now - (newest?.At ?? firstSentAt) > spec.ReplyTimeout + SilenceMargin;
        var mustAnswer = newest is not null || spec.RequireReplies;
        if (mustAnswer && !isOverdue)
        {
            return [];
        }

        var state = newest is null ? "has never answered" : "has stopped answering";
        var cause = RecentDrop(now) is { } reason ? $" A datagram was dropped, because {reason}." : "";
        var problem = isOverdue ? $"The simulator at {spec} {state}, so its power is unknown.{cause}" : null;
        return
        [
            .. resources.Select(name => new ConverterReading(name)
            {
                DroppedDatagrams = dropped,
                Fault = mustAnswer ? problem : null,
                Warning = mustAnswer ? null : problem,
            }),
        ];
    }

    private string? ProblemOfSource(IPEndPoint source, IPEndPoint peer)
    {
        if (!source.Address.Equals(peer.Address))
        {
            return $"it came from {source.Address}";
        }

        return source.Port == peer.Port || settings.AcceptsAnySourcePort
            ? null
            : "it came from another port of that host (if the simulator sends so, set 'any_source_port: true')";
    }

    /// <summary>A model that is started again counts from the beginning, so after the time-out any number is taken.</summary>
    private bool IsLate(TimeSpan now, int? sequence) =>
        newest is { } last && now - last.At <= spec.ReplyTimeout && unchecked(sequence - last.Sequence) <= 0;

    private string? RecentDrop(TimeSpan now) => now - lastDrop?.At <= DropWarningDuration ? lastDrop?.Reason : null;
}
