using System.Runtime.InteropServices;

namespace Apportion.Hosting;

/// <summary>Gives back the memory that a service no longer uses, which would otherwise creep up for hours and hide a real leak.</summary>
internal static class Memory
{
    /// <summary>Null where the C library is not glibc.</summary>
    private static readonly Trim? MallocTrim =
        NativeLibrary.TryLoad("libc.so.6", out var libc) && NativeLibrary.TryGetExport(libc, "malloc_trim", out var address)
            ? Marshal.GetDelegateForFunctionPointer<Trim>(address)
            : null;

    private delegate int Trim(nuint keepBytes);

    public static void Release()
    {
        // A service makes so little garbage that the old generations can be left alone for hours, and with them what OpenSSL holds
        // for ended connections.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

        // The just-in-time compiler needs megabytes whenever a rare path turns hot. It frees them, but glibc keeps them.
        _ = MallocTrim?.Invoke(0);
    }
}
