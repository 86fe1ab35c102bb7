using System.Collections.Concurrent;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Modbus;

/// <summary>Keeps the time-outs of units that do not answer, however many they are, from starving the others on their bus.</summary>
internal sealed class SilentUnits(TimeProvider time) : IDisposable
{
    private const int SilentAfterMisses = 2;

    /// <summary>The pause between tries of silent units, so that they take at most a quarter of the bus's time.</summary>
    private const int SilentPauseInTimeouts = 3;

    private static readonly TimeSpan MinTimeout = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<byte, int> misses = [];

    /// <summary>A unit that has lost only one frame has its own slot, so that it does not queue behind those that are silent.</summary>
    private readonly RetrySlot missedOnce = new(time);
    private readonly RetrySlot silent = new(time);

    /// <summary>Runs <paramref name="request"/> at once for a unit that answered last time, and otherwise in its turn.</summary>
    public async Task<byte[]> RequestAsync(ConverterSpec device, Func<Task<byte[]>> request, CancellationToken cancel)
    {
        var missed = misses.GetValueOrDefault(device.Unit);
        var slot = missed switch
        {
            0 => null,
            < SilentAfterMisses => missedOnce,
            _ => silent,
        };
        var pause = TimeSpan.Zero;
        await (slot?.EnterAsync(cancel) ?? Task.CompletedTask);
        try
        {
            var reply = await request();
            misses[device.Unit] = 0;
            return reply;
        }
        catch (IOException error) when (IsSilence(error))
        {
            misses[device.Unit] = Math.Min(missed + 1, SilentAfterMisses);

            // With no unit answering there is none to make room for, and a replugged line is found sooner.
            if (misses.Values.Contains(0))
            {
                var timeouts = slot == silent ? SilentPauseInTimeouts : 1;
                pause = timeouts * Times.Latest(device.ReplyTimeout, MinTimeout);
            }

            throw;
        }
        catch (ModbusException)
        {
            misses[device.Unit] = 0;
            throw;
        }
        finally
        {
            slot?.Leave(pause);
        }
    }

    public void Dispose()
    {
        missedOnce.Dispose();
        silent.Dispose();
    }

    /// <summary>A gateway waits out the time-out on its own line before it says so.</summary>
    private static bool IsSilence(IOException error) =>
        error is NoAnswerException or ModbusException { Code: ExceptionCode.GatewayTargetFailedToRespond };
}
