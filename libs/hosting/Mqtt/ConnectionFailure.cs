using System.Net.Sockets;
using System.Security.Authentication;
using Apportion.Contracts;
using MQTTnet;
using MQTTnet.Exceptions;

namespace Apportion.Hosting;

/// <summary>The ways in which a connection fails, in a user's words.</summary>
internal static class ConnectionFailure
{
    /// <summary>With <see cref="OnlyQos0"/>, what a broker lacks. Each follows "it" or "The broker".</summary>
    public const string NoRetain = "does not support retained messages, which Apportion needs; in Mosquitto, set retain_available true";

    public const string OnlyQos0 = "offers only QoS 0 (Maximum QoS), so messages can be lost unnoticed; Apportion needs QoS 1";

    private const string PacketTooLarge = "PacketTooLarge: raise its maximum packet size";
    private const string NotAuthorized = "NotAuthorized: check its access rules";

    /// <summary>A broker of MQTT 3.1.1 answers in its own terms, in which 1 is "unacceptable protocol version".</summary>
    private const MqttClientConnectResultCode UnacceptableProtocolVersion = (MqttClientConnectResultCode)1;

    public static bool Is(Exception failure) =>
        failure is MqttCommunicationException or MqttProtocolViolationException or OperationFailedException or IOException
            or SocketException or AuthenticationException or OperationCanceledException or ObjectDisposedException or TimeoutException;

    /// <summary>Whether the attempt ended before any broker could have taken its last will.</summary>
    public static bool ReachedNobody(Exception failure) =>
        failure.GetBaseException() is SocketException
        {
            SocketErrorCode: SocketError.ConnectionRefused or SocketError.HostNotFound or SocketError.TryAgain,
        };

    public static bool IsTimeout(Exception failure) =>
        failure.GetBaseException() is OperationCanceledException or TimeoutException or MqttCommunicationTimedOutException;

    public static string Describe(Exception failure, bool tls = false) => failure.GetBaseException() switch
    {
        OperationFailedException refusal => refusal.Message,
        SocketException { SocketErrorCode: SocketError.ConnectionRefused } => "nothing listens there",
        SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain } => "its name does not resolve",
        _ when IsTimeout(failure) => "it does not answer",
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
        UnacceptableProtocolVersion => "it speaks only MQTT 3.1.1, and Apportion needs MQTT 5",
        MqttClientConnectResultCode.RetainNotSupported => $"it {NoRetain}",
        MqttClientConnectResultCode.QoSNotSupported => $"it {OnlyQos0}",
        MqttClientConnectResultCode.PacketTooLarge => $"it refused the connection ({PacketTooLarge})",
        MqttClientConnectResultCode.ClientIdentifierNotValid => "it refused the client id (ClientIdentifierNotValid)",
        _ => $"it refused the connection ({refusal})",
    };

    public static string Describe(MqttClientPublishReasonCode refusal) => refusal switch
    {
        MqttClientPublishReasonCode.NotAuthorized => NotAuthorized,

        // MQTT 5 has no code for this in an acknowledgement, so Mosquitto borrows that of a disconnection.
        (MqttClientPublishReasonCode)MqttClientDisconnectReason.PacketTooLarge => PacketTooLarge,
        _ => refusal.ToString(),
    };

    /// <summary>For a broker that refuses a message by disconnecting its sender. Null if the reason is of another kind.</summary>
    public static string? RefusalIn(MqttClientDisconnectReason reason) => reason switch
    {
        MqttClientDisconnectReason.NotAuthorized => NotAuthorized,
        MqttClientDisconnectReason.PacketTooLarge => PacketTooLarge,
        MqttClientDisconnectReason.RetainNotSupported or MqttClientDisconnectReason.QosNotSupported
            or MqttClientDisconnectReason.QuotaExceeded or MqttClientDisconnectReason.MessageRateTooHigh
            or MqttClientDisconnectReason.TopicNameInvalid or MqttClientDisconnectReason.WildcardSubscriptionsNotSupported =>
            reason.ToString(),
        _ => null,
    };

    public static string Describe(MqttClientDisconnectReason reason) => reason switch
    {
        MqttClientDisconnectReason.SessionTakenOver => "another process connected under the same name",
        _ when RefusalIn(reason) is { } refusal => $"it closed the connection ({refusal})",
        _ => "it closed the connection",
    };
}
