using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>Gives each message of one commit its time in history, and reports what is wrong with the clocks.</summary>
internal sealed class MessagePlacer(WriteBatch batch, BootTable boots, SampleShifter shifter, ClockObserver clocks)
{
    private readonly BootTimeResolver resolver = new(batch, boots, shifter);
    private readonly ClockCorrector corrector = new(batch, boots, shifter, clocks.IsOwnClockTrusted);

    /// <summary>Null when history has no room for the message.</summary>
    /// <param name="newest">The boot's last message in this commit.</param>
    /// <param name="isNext">It is the newest of its boot so far, and does not fill a hole.</param>
    public long? Place(Boot boot, ReceivedSamples message, ReceivedSamples newest, bool isNext)
    {
        var placedMs = isNext ? PlaceNext(boot, message, newest) : boot.Clock.PlaceLate(message);
        batch.ChangedBoots.Add(boot);
        if (placedMs is not { } timeMs)
        {
            NoteUnplaced(boot, message);
            return null;
        }

        (boot.FirstMs, boot.IsUnplaced) = (Math.Min(boot.FirstMs, timeMs), false);
        NoteClockError(boot, message, timeMs);
        return timeMs;
    }

    private long? PlaceNext(Boot boot, ReceivedSamples message, ReceivedSamples newest)
    {
        var (observation, before) = (clocks.Of(message.Node), boot.Clock with { });
        var firstMs = boot.FirstMs;
        if (observation?.Boot == boot.Id)
        {
            message = WithArrivalByPresentClock(message, observation);
            corrector.Correct(boot, message, observation);
        }

        if (!boot.Clock.IsConfirmed)
        {
            resolver.Resolve(boot, message, newest, observation);
        }

        var timeMs = boot.Clock.PlaceNext(message, observation);
        if (!boot.IsEmpty && boot.FirstMs == firstMs && boot.Clock.OriginMs - before.OriginMs > TimeGrid.MinuteMs)
        {
            boots.Split(batch, boot, before.OriginMs, before.LastMs);
        }

        if (observation?.Boot == boot.Id && Math.Abs(boot.Clock.OriginMs - observation.OriginMs) > TimeGrid.MinuteMs)
        {
            batch.ClockProblem = DescribeOffset(boot.Node, boot.Clock.OriginMs - observation.OriginMs);
        }

        return timeMs;
    }

    /// <summary>
    /// The clock may step forward while a message waits for its commit. Its arrival then seems to precede its samples, which would stay
    /// before the step while their boot goes on after it. Retention would count the step as recorded time.
    /// </summary>
    private static ReceivedSamples WithArrivalByPresentClock(ReceivedSamples message, ClockObservation observation)
    {
        var takenMs = observation.OriginMs + message.UptimeMs;
        var cameBeforeStep = takenMs > message.ArrivalMs + BootClock.ToleranceMs && takenMs <= observation.SeenMs + BootClock.ToleranceMs;
        return cameBeforeStep ? message with { ArrivalMs = takenMs } : message;
    }

    private static string DescribeOffset(string node, long aheadMs) =>
        $"By the historian's clock, the samples of {node} are stored {Math.Abs(aheadMs) / TimeGrid.SecondMs} s in the " +
        $"{(aheadMs > 0 ? "future" : "past")}. Set that clock, or if it is right, start the historian once with --trust-clock.";

    private void NoteClockError(Boot boot, ReceivedSamples message, long timeMs)
    {
        var aheadMs = message.ClaimedOriginMs + message.UptimeMs - timeMs;
        if (BootClock.Agree(aheadMs, 0) || boot.Clock.IsGuessed)
        {
            boot.ClockErrorMs = 0;
        }
        else if (boot.ClockErrorMs == 0 || Math.Abs(aheadMs - boot.ClockErrorMs) > TimeGrid.MinuteMs)
        {
            boot.ClockErrorMs = aheadMs;
            var error = $"{Math.Abs(aheadMs) / TimeGrid.SecondMs} s {(aheadMs > 0 ? "ahead" : "behind")}";
            batch.AddEvent(timeMs, message.Node, EventKinds.ClockWrong, $"Its clock is {error}, so its samples are placed by its uptime.");
        }
    }

    private void NoteUnplaced(Boot boot, ReceivedSamples message)
    {
        if (!boot.IsUnplaced)
        {
            var text = $"Messages of boot {boot.Id} are left out, from {message.Samples.Sequence} on: " +
                "they do not fit between its earlier samples and the present. Is the historian's clock right?";
            batch.AddEvent(Math.Min(boot.Clock.LastMs, message.ArrivalMs), boot.Node, EventKinds.SamplesUnplaced, text);
        }

        boot.IsUnplaced = true;
        batch.Refused += message.Samples.Values.Count;
    }
}
