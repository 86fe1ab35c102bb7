using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Readings;

/// <summary>A broker, a URL or a Modbus device, with the terms that are read from it.</summary>
internal abstract class ReadingSource : IAsyncDisposable
{
    /// <summary>Each term, with where its raw values go. All are added before <see cref="RunAsync"/>.</summary>
    public List<(ReadingTerm Term, Action<ReadingValue> Set)> Inputs { get; } = [];

    /// <summary>Delivers values until <paramref name="stop"/>, and then throws <see cref="OperationCanceledException"/>.</summary>
    public abstract Task RunAsync(CancellationToken stop);

    /// <summary>Why nothing comes for a term, or null if there is no more to say than that.</summary>
    public virtual string? ExplainSilence(ReadingTerm term) => null;

    public virtual ValueTask DisposeAsync() => ValueTask.CompletedTask;
}

/// <summary>A source that has to be asked.</summary>
internal abstract class PolledSource(PolledOrigin origin, TimeProvider time) : ReadingSource
{
    public override async Task RunAsync(CancellationToken stop)
    {
        // Opening a port can block.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        using var timer = new PeriodicTimer(origin.PollInterval, time);
        do
        {
            foreach (var (input, value) in Inputs.Zip(await PollTwiceAsync(stop)))
            {
                input.Set(value);
            }
        }
        while (await timer.WaitForNextTickAsync(stop));
    }

    /// <returns>A raw value for each of the <see cref="ReadingSource.Inputs"/>.</returns>
    /// <exception cref="IOException">The device is out of reach.</exception>
    protected abstract Task<IReadOnlyList<ReadingValue>> PollAsync(CancellationToken cancel);

    /// <summary>One lost frame is normal on RS-485 and on Wi-Fi, so only two in a row make a value unknown.</summary>
    private async Task<IReadOnlyList<ReadingValue>> PollTwiceAsync(CancellationToken cancel)
    {
        for (var isLastTry = false; ; isLastTry = true)
        {
            try
            {
                return await PollAsync(cancel);
            }
            catch (IOException error) when (isLastTry)
            {
                return Inputs.ConvertAll(_ => ReadingValue.Silent(error.Message));
            }
            catch (IOException)
            {
                cancel.ThrowIfCancellationRequested();
            }
        }
    }
}
