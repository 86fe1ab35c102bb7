namespace Apportion.Hosting;

/// <summary>The MQTT client ids of a fleet's programs, such as <c>apportion.paper.pv-profile</c>.</summary>
/// <remarks>
/// Some brokers deny everything to an id with a slash, such as Mosquitto 2.1 with an older authentication plug-in.
/// A dot is safe, and since no name has one, two different lists of names never give the same id.
/// </remarks>
public static class ClientIds
{
    public static string Of(string fleet, params string[] names) => string.Join('.', ["apportion", fleet, .. names]);
}
