using Apportion.Converters.Rigs;

namespace Apportion.Converters.Tests;

/// <summary>The plant at the far end of a line or connection. Disposing switches it off.</summary>
internal sealed class RunningRig(Rig rig, CancellationTokenSource stop, Task running) : IAsyncDisposable
{
    public RealTimePlant Plant => rig.Plant;

    public static async Task<RunningRig> StartAsync(ConverterSpec farEnd, ResourceSpec[] resources, params int[] models)
    {
        var rig = new Rig(farEnd, resources, TimeProvider.System) { Models = models.Length > 0 ? models : Rig.KnownModels };
        var (stop, ready) = (new CancellationTokenSource(), new TaskCompletionSource());
        var running = rig.RunAsync(ready.SetResult, stop.Token);
        await await Task.WhenAny(ready.Task, running);
        return new(rig, stop, running);
    }

    public Task UntilAsync(string resource, double watts, TimeSpan? within = null) =>
        Wait.UntilAsync(() => Near(watts, Plant.Read(resource).MeasuredWatts), within, () => $"{Plant.Read(resource)}");

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
    }
}
