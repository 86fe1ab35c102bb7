using System.Collections.Concurrent;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Modbus;

/// <summary>Keeps the time-outs of units that do not answer, however many they are, from starving the others on their bus.</summary>
internal sealed class SilentUnits(TimeProvider time) : IDisposable
{
    private const int SilentAfterMisses = 2;

    /// <summary>In time-outs, so that silent units take at most a quarter of the bus.</summary>
    private const int SilentRest = 3;

    private static readonly TimeSpan LeastTimeout = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<byte, int> misses = [];

    /// <summary>Apart from the silent, so that a unit which has lost one frame does not queue behind those that are asleep.</summary>
    private readonly RetrySlot doubtful = new(time);
    private readonly RetrySlot silent = new(time);

    /// <summary>Runs <paramref name="ask"/> at once for a unit that answered last time, and otherwise in its turn.</summary>
    public async Task<byte[]> AskAsync(ConverterSpec device, Func<Task<byte[]>> ask, CancellationToken cancel)
    {
        var missed = misses.GetValueOrDefault(device.Unit);
        var slot = missed == 0 ? null : missed < SilentAfterMisses ? doubtful : silent;
        var rest = TimeSpan.Zero;
        await (slot?.EnterAsync(cancel) ?? Task.CompletedTask);
        try
        {
            var reply = await ask();
            misses[device.Unit] = 0;
            return reply;
        }
        catch (IOException error) when (IsSilence(error))
        {
            misses[device.Unit] = Math.Min(missed + 1, SilentAfterMisses);

            // With no unit answering there is none to make room for, and a replugged line is found sooner.
            var timeouts = !misses.Values.Contains(0) ? 0 : slot == silent ? SilentRest : 1;
            rest = timeouts * Times.Latest(device.ReplyTimeout, LeastTimeout);
            throw;
        }
        catch (ModbusException)
        {
            misses[device.Unit] = 0;
            throw;
        }
        finally
        {
            slot?.Leave(rest);
        }
    }

    public void Dispose()
    {
        doubtful.Dispose();
        silent.Dispose();
    }

    /// <summary>A gateway waits out the time-out on its own line before it says so.</summary>
    private static bool IsSilence(IOException error) =>
        error is NoAnswerException or ModbusException { Refusal: Refusal.GatewayGotNoAnswer };
}
