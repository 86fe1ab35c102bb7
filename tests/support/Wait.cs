using System.Runtime.CompilerServices;

namespace Apportion.Testing;

/// <summary>Waits on conditions in real time. A time-out quotes the condition, and whatever <c>explain</c> returns.</summary>
public static class Wait
{
    /// <summary>This is long enough for a loaded machine. A test of a promised time passes its own time-out.</summary>
    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(60);

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(20);

    public static Task UntilAsync(
        Func<bool> condition,
        TimeSpan? within = null,
        Func<string>? explain = null,
        [CallerArgumentExpression(nameof(condition))] string what = "") =>
        UntilAsync(() => Task.FromResult(condition()), within, explain, what);

    public static async Task UntilAsync(
        Func<Task<bool>> condition,
        TimeSpan? within = null,
        Func<string>? explain = null,
        [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        var start = TimeProvider.System.GetTimestamp();
        while (!await condition())
        {
            if (TimeProvider.System.GetElapsedTime(start) > (within ?? DefaultTimeout))
            {
                throw new TimeoutException($"Not true within {(within ?? DefaultTimeout).TotalSeconds} s: {what}\n{explain?.Invoke()}");
            }

            await Task.Delay(PollInterval, TimeProvider.System);
        }
    }

    /// <summary>Fails as soon as the condition stops holding.</summary>
    public static async Task ThroughoutAsync(
        Func<bool> condition, TimeSpan period, Func<string>? explain = null, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        var start = TimeProvider.System.GetTimestamp();
        while (TimeProvider.System.GetElapsedTime(start) is var elapsed && elapsed < period)
        {
            if (!condition())
            {
                throw new InvalidOperationException($"No longer true after {elapsed.TotalSeconds:0.0} s: {what}\n{explain?.Invoke()}");
            }

            await Task.Delay(PollInterval, TimeProvider.System);
        }
    }
}
