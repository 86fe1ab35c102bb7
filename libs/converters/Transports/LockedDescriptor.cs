using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Apportion.Converters.Transports;

/// <summary>
/// Opens a serial device on Linux and holds <c>flock</c> on it. The exclusive mode that System.IO.Ports sets does not stop root. The lock
/// does, under any name of the device, and it ends with its process however that dies.
/// </summary>
internal static partial class LockedDescriptor
{
    private const int ReadWrite = 0x2, NoControllingTerminal = 0x100, NonBlocking = 0x800, CloseOnExec = 0x80000;
    private const int LockExclusive = 2, LockWithoutWaiting = 4;
    private const int NoSuchFile = 2, WouldBlock = 11, AccessDenied = 13, Busy = 16;

    /// <exception cref="IOException">The device is missing, forbidden or in use.</exception>
    public static SocketTransport Open(string path)
    {
        var descriptor = Open(path, ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw LastError(path);
        }

        var handle = new SafeSocketHandle(descriptor, ownsHandle: true);
        if (Lock(descriptor, LockExclusive | LockWithoutWaiting) != 0)
        {
            var error = LastError(path);
            handle.Dispose();
            throw error;
        }

        return new(new Socket(handle), path);
    }

    private static IOException LastError(string path)
    {
        var reason = Marshal.GetLastPInvokeError() switch
        {
            NoSuchFile => "there is no such device",
            AccessDenied => "permission denied (is this user in the dialout group?)",
            Busy or WouldBlock => "another program is using it",
            var code => Marshal.GetPInvokeErrorMessage(code),
        };
        return new($"Cannot open serial port {path}: {reason}.");
    }

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Lock(int descriptor, int operation);
}
