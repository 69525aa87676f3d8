using GridResilience.Host.Settings;

namespace GridResilience.Host;

/// <summary>How to reach an MQTT broker. A class, since a record would print the password.</summary>
/// <param name="url"><c>mqtt://HOST:PORT</c>, or <c>mqtts://HOST:PORT</c> for TLS.</param>
public sealed class BrokerOptions(Uri url)
{
    /// <summary>The broker's address.</summary>
    public Uri Url => url;

    /// <summary>Null to connect with no name.</summary>
    public string? Username { get; init; }

    /// <summary>That user's.</summary>
    public string? Password { get; init; }

    /// <summary>PEM certificates to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>The client's own PEM certificate and then its issuers', for a broker that asks for one.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>Its key, if that is in a file of its own.</summary>
    public string? KeyFile { get; init; }

    /// <exception cref="InputException">The address is no broker's, or a certificate cannot be read.</exception>
    internal MqttSettings Settings()
    {
        if (url is not { IsAbsoluteUri: true, Scheme: "mqtt" or "mqtts", UserInfo: "", PathAndQuery: "/" or "", Host: not "" })
            throw new InputException(
                "`Broker` is not a broker's address. Give mqtt://HOST:PORT or mqtts://HOST:PORT, with no password in it.");
        if (url.Scheme == "mqtt" && (CaFile ?? CertificateFile) is not null)
            throw new InputException(
                "`Broker` has no TLS, but a certificate is given. Use mqtts://, or leave the certificate out.");
        var settings = new MqttSettings
        {
            Host = url.IdnHost,
            Port = url.Port > 0 ? url.Port : null,
            Tls = url.Scheme == "mqtts",
            Username = Username,
            Password = Password,
            CaFile = CaFile,
            CertificateFile = CertificateFile,
            KeyFile = KeyFile,
            ClientId = "gridres-" + Guid.NewGuid().ToString("N")[..12],
        };
        settings.ClientOptions();
        return settings;
    }
}

/// <summary>What one actuator's controller follows and reads.</summary>
/// <param name="Broker">Where the service publishes the schedule.</param>
/// <param name="Grid">The grid's name, as the service spells it.</param>
/// <param name="Bus">The actuator's bus.</param>
/// <param name="Pmus">
/// Up to 100 streams, such as <c>tcp://HOST:PORT/IDCODE</c>. A PMU is at the bus that its station's name gives, as in
/// <c>BUS 7</c>, or else at the bus of its id code. <c>7=tcp://…</c> puts a stream's only PMU at bus 7, and
/// <c>7:41=tcp://…</c> the one whose id code is 41.
/// </param>
public sealed record ControllerOptions(BrokerOptions Broker, string Grid, long Bus, IReadOnlyList<string> Pmus);

/// <summary>What an actuator is to give, until the next set-point.</summary>
/// <param name="Time">Of the PMU frame that it answers, or of the moment at which that was overdue.</param>
/// <param name="Mw">Into the grid. It is within the rating.</param>
/// <param name="Gain">The gain that gave it.</param>
public readonly record struct ActuatorSetPoint(DateTimeOffset Time, double Mw, FullModel.AppliedGain Gain);
