using System.CommandLine;
using System.Globalization;
using System.Net;
using GridResilience.Host;

namespace GridResilience.Cli;

/// <summary>What <c>control</c> and <c>simulate --live</c> both read.</summary>
internal static class Addresses
{
    /// <summary>
    /// A password on a command line would show in the list of processes, so the login comes from the environment.
    /// </summary>
    public static BrokerOptions Broker(this ParseResult parsed, Option<string> flag)
    {
        static string? Variable(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
        return new(Uri.TryCreate(parsed.GetValue(flag), UriKind.Absolute, out var url) ? url
            : throw new InputException($"{flag.Name} is not a broker's address. Give mqtt://HOST:PORT or mqtts://HOST:PORT."))
        {
            Username = Variable("MQTT_USERNAME"),
            Password = Variable("MQTT_PASSWORD"),
            CaFile = Variable("MQTT_CA_FILE"),
            CertificateFile = Variable("MQTT_CERTIFICATE_FILE"),
            KeyFile = Variable("MQTT_KEY_FILE"),
        };
    }

    /// <summary>A port alone is on loopback.</summary>
    public static IPEndPoint? EndPoint(this ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag) is not { } text ? null
        : ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var port) ? new(IPAddress.Loopback, port)
        : text.LastIndexOf(':') > text.LastIndexOf(']') && IPEndPoint.TryParse(text, out var endPoint) ? endPoint
        : throw new InputException($"{flag.Name} is '{text}'. Give a port up to 65535, or IP:PORT to listen off loopback.");
}
