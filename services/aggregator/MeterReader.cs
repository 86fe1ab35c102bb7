using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating;
using Apportion.Converters.Readings;
using Apportion.Hosting;

namespace Apportion.Aggregator;

/// <summary>Hands the readings of a real grid meter to the controller. A standby reads too, so that it is ready to take over.</summary>
internal sealed class MeterReader(Fleet fleet, BrokerSpec broker, AggregatorController controller, ControlLoop loop, TimeProvider time)
{
    /// <summary>Reads until <paramref name="service"/> is cancelled, and cancels it if reading fails for good.</summary>
    /// <exception cref="Contracts.BadInputException">The password or certificate for the meter's broker cannot be read.</exception>
    public async Task RunAsync(CancellationTokenSource service)
    {
        if (fleet.Grid.Meter?.Reading is not { } reading)
        {
            return;
        }

        var process = BootId.Format(BootId.Draw())[..8];
        var client = new ConnectionSettings(broker, ClientIds.Of(fleet.Name, "aggregator")) { ClientIdSuffix = process };
        try
        {
            await GridMeter.ReadAsync(fleet, reading, client, value => loop.TryPost(() => Take(value)), time, service.Token);
        }
        finally
        {
            await service.CancelAsync();
        }
    }

    private void Take(ReadingValue value)
    {
        if (value.Number is { } watts)
        {
            controller.MeterRead(watts, loop.Uptime, value.StaleIn);
        }
        else
        {
            controller.MeterUnknown(value.Problem!, loop.Uptime);
        }
    }
}
