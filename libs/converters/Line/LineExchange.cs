using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Line;

/// <summary>Matches a <c>line</c> converter's replies to their requests, and says what its silence means.</summary>
internal sealed class LineExchange(ConverterSpec spec, IEnumerable<string> resources)
{
    private const int MaxUnanswered = 1024;
    private const int MaxQuotedBytes = 40;

    /// <summary>Added to the reply time-out. Frames go out twice a second, so a converter is silent only after several are lost.</summary>
    private static readonly TimeSpan SilenceMargin = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Channel> channels = resources.ToDictionary(name => name, _ => new Channel());
    private ushort sequence;
    private (double Hertz, TimeSpan Until)? heldFrequency;

    /// <summary>What has come in place of a reply since the last one. The first stands, to keep the warning steady.</summary>
    private string? rejectedFrame;
    private string? strayBytes;
    private bool hasHeardFrame;

    /// <summary>Whether the newest request of any resource is unanswered, leaving aside a rig that may only listen.</summary>
    public bool AwaitsReply => channels.Values.Any(channel => channel.Newest is not null && (channel.HasAnswered || spec.RequireReplies));

    private string WhatCame => (rejectedFrame ?? strayBytes) is { } what ? $" It sent {what}." : "";

    public RefFrame Request(TimeSpan now, Setpoint setpoint)
    {
        var channel = channels[setpoint.Resource];
        channel.ForgetBefore(now - spec.ReplyTimeout);
        channel.Unanswered.Enqueue((++sequence, now));
        channel.WaitingSince ??= now;
        channel.Newest = sequence;
        return new(sequence, setpoint, spec.Hold);
    }

    /// <summary>Notes bytes as they come, since at a wrong baud rate they may never end a line.</summary>
    public void Heard(ReadOnlySpan<byte> bytes)
    {
        if (strayBytes is null && !hasHeardFrame)
        {
            var text = PrintableText.Of(bytes[..Math.Min(bytes.Length, MaxQuotedBytes)]);
            strayBytes = $"'{text}', which is no reply (is the baud rate right?)";
        }
    }

    /// <param name="what">As <see cref="LineDecoder.Rejected"/> gives it.</param>
    public void Reject(string what)
    {
        // Firmware often prints a greeting first, which says less than a frame that is nearly right.
        if (rejectedFrame is null || (IsFrame(what) && !IsFrame(rejectedFrame)))
        {
            rejectedFrame = what;
        }

        static bool IsFrame(string quoted) => quoted.StartsWith("'$", StringComparison.Ordinal);
    }

    /// <summary>Null for a reply that is late, repeated, overtaken or unasked for.</summary>
    public ConverterReading? Accept(TimeSpan now, AckFrame ack)
    {
        hasHeardFrame = true;
        strayBytes = null;
        if (!channels.TryGetValue(ack.Reading.Resource, out var channel))
        {
            Reject($"'$ACK' for {ack.Reading.Resource}, which is not a resource on this port");
            return null;
        }

        channel.ForgetBefore(now - spec.ReplyTimeout);
        if (!channel.Unanswered.Any(request => request.Sequence == ack.Sequence))
        {
            channel.Dropped = ack.Reading;
            return null;
        }

        while (channel.Unanswered.Dequeue().Sequence != ack.Sequence)
        {
            // Replies to earlier requests would now be older than what is known.
        }

        if (channels.Values.All(other => other == channel || other.HasAnswered))
        {
            rejectedFrame = null;
        }

        channel.HasAnswered = true;
        channel.WaitingSince = null;
        if (channel.Newest == ack.Sequence)
        {
            channel.Newest = null;
        }

        return ack.Reading with { Fault = FaultOf(ack.Reading), FrequencyHz = Hold(now, ack.Reading.FrequencyHz) };
    }

    /// <summary>
    /// The readings of the resources that are not answering. One that has answered before is lost. One that never has may be a rig
    /// that only listens, so unless replies are required it stays on offer, with its power unknown. So does one whose replies all
    /// come late, until they report a fault.
    /// </summary>
    public List<ConverterReading> ReadingsOfSilent(TimeSpan now)
    {
        var readings = new List<ConverterReading>();
        foreach (var (name, channel) in channels)
        {
            var overdue = now - channel.WaitingSince > spec.ReplyTimeout + SilenceMargin;
            var mustAnswer = channel.HasAnswered || spec.RequireReplies;
            if (!overdue && !mustAnswer)
            {
                // Clears the fault of a port that was missing, for a converter that may never say anything itself.
                readings.Add(new(name));
            }
            else if (overdue && mustAnswer)
            {
                var state = channel.HasAnswered ? "has stopped answering" : "does not answer";
                readings.Add(new(name) { Fault = $"The converter of {name} on {spec} {state}.{WhatCame}" });
            }
            else if (overdue && channel.Dropped is { } dropped)
            {
                var warning = $"The converter of {name} on {spec} answers after timeout_s or out of sequence, so its power is unknown.";
                readings.Add(new(name) { Fault = FaultOf(dropped), Warning = warning });
            }
            else if (overdue)
            {
                var state = WhatCame.Length == 0 ? "has never answered" : "gives no valid reply";
                readings.Add(new(name) { Warning = $"The converter of {name} on {spec} {state}, so its power is unknown.{WhatCame}" });
            }
        }

        return readings;
    }

    /// <summary>
    /// Lets the port's frequency change at most twice in a poll interval. A new frequency makes a new reference, whose reply may bring a
    /// frequency that differs again by noise. At 6 W for each millihertz, that would go round as fast as the line allows, and fill it.
    /// </summary>
    private double? Hold(TimeSpan now, double? measuredHertz)
    {
        if (measuredHertz is not { } hertz)
        {
            return null;
        }

        if (heldFrequency is not { } held || (now >= held.Until && hertz != held.Hertz))
        {
            var pollInterval = spec.PollInterval ?? TimeSpan.FromSeconds(ConverterSpec.MaxPollSeconds);
            heldFrequency = (hertz, now + (pollInterval / 2));
        }

        return heldFrequency.Value.Hertz;
    }

    private string? FaultOf(ConverterReading reading) =>
        reading.Fault is { } fault ? $"The converter of {reading.Resource} on {spec} reports a fault: {fault}" : null;

    private sealed class Channel
    {
        public Queue<(ushort Sequence, TimeSpan At)> Unanswered { get; } = new();

        public TimeSpan? WaitingSince { get; set; }

        /// <summary>The sequence number of the last request, until that is answered.</summary>
        public ushort? Newest { get; set; }

        public bool HasAnswered { get; set; }

        /// <summary>The last reply that matched no waiting request.</summary>
        public ConverterReading? Dropped { get; set; }

        public void ForgetBefore(TimeSpan oldest)
        {
            while (Unanswered.TryPeek(out var request) && (request.At < oldest || Unanswered.Count > MaxUnanswered))
            {
                Unanswered.Dequeue();
            }
        }
    }
}
