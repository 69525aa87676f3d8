using System.Diagnostics;
using System.Net.Sockets;
using static GridResilience.Host.Tests.Support.Certificates;

namespace GridResilience.Host.Tests;

/// <summary>The service and the sample controller against a real mosquitto with TLS.</summary>
public class BrokerTlsTests
{
    [Theory]
    [InlineData("right", true, null)]
    [InlineData("wrong", true, "NotAuthorized")]
    [InlineData("right", false, "its issuer is not trusted")]
    public async Task TLS_and_credentials_are_checked(string password, bool trusted, string? fault)
    {
        using var broker = new Broker();
        var (certificate, other) = (Issue(broker.Folder, "broker"), Issue(broker.Folder, "other"));
        var users = broker.Folder.PathOf("users");
        using (var maker = Process.Start(Broker.Program("mosquitto_passwd"), ["-b", "-c", users, "centre", "secret-right"]))
            await maker.WaitForExitAsync();
        await broker.Start($"certfile {certificate}\nkeyfile {certificate}.key\npassword_file {users}");
        await using var service = new Service { RealClock = true };
        await service.Start(
        [
            .. broker.Settings, "Delivery:Mqtt:CaFile=" + (trusted ? certificate : other), "Delivery:Mqtt:Username=centre",
            "Delivery:Mqtt:Password=secret-" + password,
        ]);
        await service.Http.Run(Cases.Variant(1));
        if (fault is null)
        {
            using var client = new MQTTnet.MqttClientFactory().CreateMqttClient();
            var (options, got) =
                (service.Part<Settings.ServiceSettings>().Delivery.Mqtt!.ClientOptions(), new TaskCompletionSource());
            options.ClientId = "test";
            client.ApplicationMessageReceivedAsync += _ => Task.FromResult(got.TrySetResult());
            await client.ConnectAsync(options);
            await MQTTnet.MqttClientExtensions.SubscribeAsync(client, "gridres/north/schedule");
            await got.Task.WaitAsync(Wait.Limit);
        }
        else
        {
            await Wait.Until(async () => (await service.Http.Active()).Contains("broker"));
            Assert.Contains(await service.Http.Alarms(), alarm => alarm.Text("message").Contains(fault));
        }
        Assert.DoesNotContain(service.Logs, line => line.Contains("secret"));
    }

    [Fact]
    public async Task A_client_certificate_is_sent_with_its_chain_and_the_lack_of_one_is_named()
    {
        using var broker = new Broker();
        var root = Issue(broker.Folder, "root");
        var (server, client) =
            (Issue(broker.Folder, "broker", root), Issue(broker.Folder, "client", Issue(broker.Folder, "intermediate", root)));
        await broker.Start($"allow_anonymous true\nrequire_certificate true\ncafile {root}\n{Serving(server)}");
        await using var service = await DeliveryTests.Live(broker,
            "Delivery:Mqtt:CaFile=" + root, "Delivery:Mqtt:CertificateFile=" + client, $"Delivery:Mqtt:KeyFile={client}.key");
        using var controller = Child.Controller(
            Url(broker), 1, ("MQTT_CA_FILE", root), ("MQTT_CERTIFICATE_FILE", client), ("MQTT_KEY_FILE", client + ".key"));
        await service.Http.Run(Cases.Variant(1));
        await controller.Says("k1 of design 1");

        await service.Start([.. broker.Settings, "Delivery:Mqtt:CaFile=" + root]);
        Assert.Contains("client certificate", (await service.Http.Raised("broker")).Text("message"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_private_authority_that_the_system_trusts_needs_no_list_of_revocations_unless_it_names_one(bool namesList)
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "Only on Linux does SSL_CERT_FILE say whom the system trusts.");
        using var broker = new Broker();
        // A port that is ours, and on which nobody listens.
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        var list = namesList ? Invariant($"http://127.0.0.1:{((IPEndPoint)closed.LocalEndPoint!).Port}/list.crl") : null;
        var root = Issue(broker.Folder, "root");
        await broker.Start("allow_anonymous true\n" + Serving(Issue(broker.Folder, "broker", root, list)));
        using var server = new Child(
            "gridres", ["serve", "--data", broker.Folder.PathOf("data"), "--urls", "http://127.0.0.1:0"], "",
            ("SSL_CERT_FILE", root), ("GridResilience__Delivery__Mqtt__Host", "127.0.0.1"),
            ("GridResilience__Delivery__Mqtt__Port", Invariant($"{broker.Port}")),
            ("GridResilience__Delivery__Mqtt__Tls", "true"));
        using var controller = Child.Controller(Url(broker), 1, ("SSL_CERT_FILE", root));
        using var http = await server.Connect();
        await http.Run(Cases.Bundled("wscc9"));
        await controller.Says(namesList ? "its list of revocations cannot be fetched" : "k1 of design 1");
        if (namesList)
            Assert.Contains("its list of revocations cannot be fetched", (await http.Raised("broker")).Text("message"));
    }

    [Fact]
    public async Task A_certificate_for_another_name_is_refused_with_that_cause()
    {
        using var broker = new Broker();
        var certificate = Issue(broker.Folder, "broker");
        await broker.Start("allow_anonymous true\n" + Serving(certificate));
        await using var service = new Service { RealClock = true };
        await service.Start("Delivery:Mqtt:Host=localhost", broker.Settings[1], "Delivery:Mqtt:CaFile=" + certificate);
        Assert.Contains("it is not for the name localhost", (await service.Http.Raised("broker")).Text("message"));
    }

    private static string Url(Broker broker) => broker.Url.Replace("mqtt:", "mqtts:");

    private static string Serving(string certificate) => $"certfile {certificate}\nkeyfile {certificate}.key";
}
