using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Readings;

/// <summary>
/// The terms of one reading as they arrive, on any thread, and their sum.
/// <para>
/// A meter that publishes each phase on its own topic sends three messages within milliseconds. If phases at 0 W move to 2000, -2000
/// and 0 W, adding up after the first message would show 2000 W that never flowed. So a sum is announced once all of its terms are new.
/// A term that is sent only on change may never be, so after a short wait the older values are used, as long as none is stale.
/// </para>
/// </summary>
internal sealed class Reading : IDisposable
{
    private static readonly TimeSpan BurstLength = TimeSpan.FromMilliseconds(250);

    private readonly Lock gate = new();
    private readonly ReadingSpec spec;
    private readonly ReadingLimits limits;
    private readonly TimeProvider time;
    private readonly Action<ReadingValue> announce;
    private readonly Func<ReadingTerm, string?> explainSilence;
    private readonly Sample[] samples;
    private readonly ITimer timer;

    /// <param name="announce">Called once for each new value, and once if no first value comes. It must not block.</param>
    /// <param name="explainSilence">Why nothing comes for a term, if its source knows.</param>
    public Reading(
        ReadingSpec spec, ReadingLimits limits, TimeProvider time, Action<ReadingValue> announce, Func<ReadingTerm, string?> explainSilence)
    {
        this.spec = spec;
        this.limits = limits;
        this.time = time;
        this.announce = announce;
        this.explainSilence = explainSilence;
        samples = [.. spec.Terms.Select(_ => new Sample(ReadingValue.Pending, time.GetTimestamp(), IsNew: false))];
        timer = time.CreateTimer(_ => Announce(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        timer.Change(spec.Terms.Max(limits.StaleAfterOf) + BurstLength, Timeout.InfiniteTimeSpan);
    }

    /// <summary>The sum as it stands now. It is unknown if any term is. Safe to ask within any reading's announcement.</summary>
    public ReadingValue Latest
    {
        get
        {
            var terms = spec.Terms.Select((term, index) => ValueOf(term, Volatile.Read(ref samples[index]))).ToList();
            if (terms.Where(term => term.Number is null).MaxBy(term => term.State) is { } unknown)
            {
                return unknown;
            }

            var sum = terms.Sum(term => term.Number ?? 0);
            var max = spec.MaxMagnitude ?? limits.MaxMagnitude;
            return Math.Abs(sum) <= max
                ? ReadingValue.Known(sum)
                : ReadingValue.Invalid(
                    $"The reading of {spec.Terms[0]} is beyond {max:G7}, which is impossible. Check it, or raise 'max'.");
        }
    }

    /// <param name="raw">The term's value before it is scaled.</param>
    public void Set(int term, ReadingValue raw)
    {
        lock (gate)
        {
            var startsBurst = !samples.Any(sample => sample.IsNew);
            Volatile.Write(ref samples[term], new(raw, time.GetTimestamp(), IsNew: true));
            if (samples.All(sample => sample.IsNew))
            {
                Announce();
            }
            else if (startsBurst)
            {
                timer.Change(BurstLength, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public void Dispose() => timer.Dispose();

    private void Announce()
    {
        lock (gate)
        {
            timer.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            var staleIn = spec.Terms.Zip(samples, TimeLeftIfOld).Min();
            for (var term = 0; term < samples.Length; term++)
            {
                Volatile.Write(ref samples[term], samples[term] with { IsNew = false });
            }

            if (Latest is { State: not ReadingState.Pending } value)
            {
                announce(value.Number is null ? value : value with { StaleIn = staleIn });
            }
        }
    }

    private TimeSpan? TimeLeftIfOld(ReadingTerm term, Sample sample) =>
        sample.IsNew ? null : limits.StaleAfterOf(term) - time.GetElapsedTime(sample.Timestamp);

    private ReadingValue ValueOf(ReadingTerm term, Sample sample)
    {
        var staleAfter = limits.StaleAfterOf(term);
        if (sample.Raw.State != ReadingState.Silent && time.GetElapsedTime(sample.Timestamp) > staleAfter)
        {
            return ReadingValue.Silent(explainSilence(term) ?? $"Nothing has come from {term.Origin} for {staleAfter.TotalSeconds} s.");
        }

        return sample.Raw.Number is { } number ? ReadingValue.Known(number * term.Scale) : sample.Raw;
    }

    /// <param name="IsNew">Whether it came after the last announcement.</param>
    private sealed record Sample(ReadingValue Raw, long Timestamp, bool IsNew);
}
