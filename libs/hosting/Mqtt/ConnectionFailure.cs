using System.Net.Sockets;
using System.Security.Authentication;
using Apportion.Contracts;
using MQTTnet;
using MQTTnet.Exceptions;

namespace Apportion.Hosting;

/// <summary>The ways in which a connection fails, in a user's words.</summary>
internal static class ConnectionFailure
{
    public static bool Is(Exception failure) =>
        failure is MqttCommunicationException or MqttProtocolViolationException or OperationFailedException or IOException
            or SocketException or AuthenticationException or OperationCanceledException or ObjectDisposedException or TimeoutException;

    /// <summary>Whether the attempt ended before any broker could have taken its last will.</summary>
    public static bool ReachedNobody(Exception failure) =>
        failure.GetBaseException() is SocketException
        {
            SocketErrorCode: SocketError.ConnectionRefused or SocketError.HostNotFound or SocketError.TryAgain,
        };

    public static string Describe(Exception failure, bool tls = false) => failure.GetBaseException() switch
    {
        OperationFailedException refusal => refusal.Message,
        SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "nothing listens there",
        SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain } => "its name does not resolve",
        OperationCanceledException or TimeoutException or MqttCommunicationTimedOutException => "it does not answer",
        AuthenticationException handshake => $"TLS failed ({handshake.Message.TrimEnd('.')}); check the certificates",
        SocketException { SocketErrorCode: SocketError.HostUnreachable or SocketError.NetworkUnreachable } => "there is no route to it",

        // In TLS 1.3 a broker judges the client's certificate after the handshake, and its verdict may arrive as a mere reset.
        var other when tls => $"it broke off the TLS connection ({other.Message.TrimEnd('.')}); check this client's certificate",
        var other => other.Message.TrimEnd('.'),
    };

    public static string Describe(MqttClientConnectResultCode refusal) => refusal switch
    {
        MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized =>
            "it refused the login; check the user name, password and certificate",
        MqttClientConnectResultCode.UnsupportedProtocolVersion => "it does not speak MQTT 5",
        _ => $"it refused the connection ({refusal})",
    };

    public static string Describe(MqttClientDisconnectReason reason) =>
        reason == MqttClientDisconnectReason.SessionTakenOver
            ? "another process connected under the same name"
            : "it closed the connection";
}
