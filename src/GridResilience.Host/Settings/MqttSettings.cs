using System.Security.Cryptography;
using MQTTnet;
using MQTTnet.Formatter;

namespace GridResilience.Host.Settings;

internal sealed record DeliverySettings
{
    /// <summary>Null, and nothing is delivered, unless it is configured.</summary>
    public MqttSettings? Mqtt { get; init; }
}

/// <summary>How to reach the broker. A class, since a record would print the password.</summary>
internal sealed class MqttSettings
{
    internal static readonly TimeSpan AnswerLimit = TimeSpan.FromSeconds(10);

    public string Host { get; init; } = "";

    /// <summary>By default 8883 with TLS, and 1883 without.</summary>
    public int? Port { get; init; }

    /// <summary>By default on, except on loopback with no certificate given.</summary>
    public bool? Tls { get; init; }

    /// <summary>PEM certificates to trust in place of the system's.</summary>
    public string? CaFile { get; init; }

    /// <summary>The service's own PEM certificate and then its issuers', for a broker that asks for one.</summary>
    public string? CertificateFile { get; init; }

    public string? KeyFile { get; init; }

    public string? Username { get; init; }

    public string? Password { get; init; }

    public string ClientId { get; init; } = "gridres";

    internal string Address => Invariant($"{Host}:{UsedPort}");

    private bool UsesTls => Tls ?? ((CaFile ?? CertificateFile) is not null || !Loopback.Is(Host));

    private int UsedPort => Port ?? (UsesTls ? 8883 : 1883);

    /// <summary>Reads the certificates anew, so that a renewed one is used at the next connection.</summary>
    /// <exception cref="InputException">A certificate cannot be read.</exception>
    internal MqttClientOptions ClientOptions()
    {
        var options = new MqttClientOptionsBuilder().WithTcpServer(Host, UsedPort).WithClientId(ClientId)
            .WithProtocolVersion(MqttProtocolVersion.V500).WithCleanStart()
            .WithTimeout(AnswerLimit).WithKeepAlivePeriod(TimeSpan.FromSeconds(10));
        if (Username is not null) options.WithCredentials(Username, Password);
        try
        {
            if (UsesTls) options.WithStreamProvider(new BrokerTls(Host, CaFile, CertificateFile, KeyFile));
            return options.Build();
        }
        catch (Exception fault)
            when (fault is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException($"A certificate under Delivery:Mqtt cannot be read. {fault.Message}", fault);
        }
    }
}
