using System.Runtime.InteropServices;

namespace Apportion.Hosting;

/// <summary>Gives back the memory that a service no longer uses, which would otherwise creep up for hours and hide a real leak.</summary>
internal static class Memory
{
    private const int TrimThresholdOption = -1;
    private const int MaxArenasOption = -8;

    private static readonly TimeSpan ReleaseEvery = TimeSpan.FromSeconds(30);
    private static readonly Trim? MallocTrim = OfGlibc<Trim>("malloc_trim");

    private delegate int Trim(nuint keepBytes);

    private delegate int SetOption(int option, int value);

    /// <summary>Acts on the whole process, until the timer is disposed of.</summary>
    public static ITimer KeepLevel(TimeProvider time)
    {
        var mallopt = OfGlibc<SetOption>("mallopt");

        // Each thread that happens to make a TLS handshake would get an arena of its own, and glibc never empties one.
        _ = mallopt?.Invoke(MaxArenasOption, 1);

        // Trimming passes over the end of a thread's arena. This is the default, but glibc raises it unless it has been set.
        _ = mallopt?.Invoke(TrimThresholdOption, 128 * 1024);
        return time.CreateTimer(_ => Release(), null, ReleaseEvery, ReleaseEvery);
    }

    private static void Release()
    {
        // A service makes so little garbage that the old generations can be left alone for hours, and with them what OpenSSL holds
        // for ended connections.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        // The just-in-time compiler needs megabytes whenever a rare path turns hot. It frees them, but glibc keeps them.
        _ = MallocTrim?.Invoke(0);
    }

    /// <summary>Null where the C library is another.</summary>
    private static T? OfGlibc<T>(string function)
        where T : Delegate =>
        NativeLibrary.TryLoad("libc.so.6", out var libc) && NativeLibrary.TryGetExport(libc, function, out var address)
            ? Marshal.GetDelegateForFunctionPointer<T>(address)
            : null;
}
