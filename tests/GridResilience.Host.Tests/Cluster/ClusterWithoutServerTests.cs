using System.Net.Sockets;
using System.Reflection;
using GridResilience.Cluster;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Matpower;

namespace GridResilience.Host.Tests;

/// <summary>What is sent, and what is refused before any server is reached.</summary>
public class ClusterWithoutServerTests
{
    private const BindingFlags Fields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    [Theory]
    [InlineData("worker")]
    [InlineData("modes two-area --contingencies all")]
    [InlineData("damp two-area")]
    public void With_no_server_a_command_says_so(string command)
    {
        using var closed = new ClosedPort();
        Assert.Equal(
            $"error: The Temporal server at {closed.Address} cannot be used: nothing listens there. "
            + "Start the server, or correct the address.\n",
            Tool.Run([.. command.Split(' '), "--cluster", closed.Address]).Exits(2).Errors);
    }

    [Theory]
    [InlineData("")]
    [InlineData("7233")]
    [InlineData("127.0.0.1")]
    [InlineData("127.0.0.1:")]
    [InlineData("127.0.0.1:0")]
    [InlineData("127.0.0.1:65536")]
    [InlineData("::1:7233")]
    [InlineData("http://127.0.0.1:7233")]
    [InlineData("127.0.0.1:7233/path")]
    public void An_address_is_a_host_and_a_port(string address) =>
        Assert.Contains("as HOST:PORT",
            Assert.Throws<InputException>(() => new ClusterOptions(address).ConnectOptions()).Message);

    [Theory]
    [InlineData("127.0.0.1:7233", false)]
    [InlineData("[::1]:7233", false)]
    [InlineData("LocalHost:7233", false)]
    [InlineData("temporal.example:7233", true)]
    public void TLS_is_on_except_on_loopback(string address, bool isOn) =>
        Assert.Equal(isOn, new ClusterOptions(address).ConnectOptions().Tls is not null);

    [Theory]
    [InlineData("Cluster:Namespace=grid", "as HOST:PORT")]
    [InlineData("Cluster:Address=127.0.0.1:1 Cluster:CaFile=absent.pem", "absent.pem: the certificate")]
    [InlineData("Cluster:Address=127.0.0.1:1 Cluster:CaFile=absent.pem Cluster:Tls=false", "Leave out one")]
    [InlineData("Cluster:Address=127.0.0.1:1 Cluster:KeyFile=absent.pem", "no certificate")]
    public async Task A_setting_at_fault_stops_the_services_start(string settings, string cause)
    {
        await using var service = new Service();
        Assert.Contains(cause, (await Assert.ThrowsAsync<InputException>(() => service.Start(settings.Split(' ')))).Message);
    }

    [Fact]
    public void The_flag_is_refused_where_it_would_do_nothing() =>
        Assert.Contains("there are none", Tool.Run("modes", "two-area", "--cluster", "127.0.0.1:1").Exits(2).Errors);

    [Fact]
    public void Every_question_and_answer_and_a_studys_input_is_plain_data()
    {
        var reached = new HashSet<Type>();
        void Reach(Type type)
        {
            if (!reached.Add(type)) return;
            var isOurs = type.Assembly == typeof(Job).Assembly && !type.IsArray;
            foreach (var part in type.IsArray ? [type.GetElementType()!]
                : isOurs ? type.GetFields(Fields).Select(field => field.FieldType) : type.GenericTypeArguments) Reach(part);
        }
        foreach (var type in BatchActivity.Kinds.Values.SelectMany(kind => new[] { kind.Question, kind.Answer })) Reach(type);
        Reach(typeof(ModelInput));
        Assert.Contains(typeof(FaultRun), reached);
        Assert.DoesNotContain(typeof(object), reached);
        Assert.All(reached, type => PlainData.Write(Array.CreateInstance(type, 0), type.MakeArrayType()));
        Assert.Throws<NotSupportedException>(() => PlainData.Write(Array.Empty<FullModel.Plant.PlantEvent>()));
    }

    [Fact]
    public void Numbers_keep_every_bit()
    {
        double[] numbers = [-0.0, 0.1 + 0.2, double.Epsilon, double.MaxValue, double.NegativeInfinity, double.NaN];
        Assert.Equal(numbers.Select(BitConverter.DoubleToInt64Bits),
            PlainData.Read<double[]>(PlainData.Write(numbers)).Select(BitConverter.DoubleToInt64Bits));
    }

    [Fact]
    public void An_interconnection_arrives_row_for_row()
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase("grids/Texas7k.raw"));
        var (grid, dynamics) = (caseFile.Grid, DynamicsReader.Read(caseFile, Prerequisite.PublicCase("grids/Texas7k.dyr")));
        var sent = PlainData.Read<ModelInput>(
            PlainData.Write(new ModelInput(grid, dynamics, ScenarioSet.Base, OutageList.Branches, 0.05, FrequencyBand.Usual)));
        Assert.True(grid.Buses.SequenceEqual(sent.Grid.Buses) && grid.Branches.SequenceEqual(sent.Grid.Branches)
            && grid.Generators.SequenceEqual(sent.Grid.Generators) && grid.Loads.SequenceEqual(sent.Grid.Loads));
        Assert.Equal((grid.EnforcesLimits, grid.FrequencyHz), (sent.Grid.EnforcesLimits, sent.Grid.FrequencyHz));
        Assert.Equal(dynamics.Records, sent.Dynamics.Records, (a, b) => a.Repeats(b));
        Assert.Same(OutageList.Branches, sent.Outages);
    }

    /// <summary>Six scenarios of 9,000 contingencies are 1,688 batches.</summary>
    [Theory]
    [InlineData(1688, 1200)]
    [InlineData(300, Payloads.MostInlineBytes)]
    public void Each_batch_is_in_one_workflow_whose_input_and_history_are_under_Temporals_warnings(int count, int bytes)
    {
        Batch[] batches = [.. Enumerable.Repeat(new Batch(new(null, new('0', 64), 9), "Question", new(new byte[bytes])), count)];
        static int Size(object value) => System.Text.Json.JsonSerializer.SerializeToUtf8Bytes(value).Length;
        var workflows = ClusterClient.Workflows(batches).ToArray();
        Assert.Equal(Enumerable.Range(0, count), workflows.SelectMany(range => Enumerable.Range(0, count).Take(range)));
        Assert.All(workflows.Select(range => batches[range]), some =>
        {
            Assert.InRange(Size(some), 1, 512 * 1024);
            Assert.InRange(2 * Size(some) + some.Length * Size(new Payload(new byte[Payloads.MostInlineBytes])), 1, 10_000_000);
        });
    }
}

/// <summary>A loopback port that is held, and on which nothing listens.</summary>
internal sealed class ClosedPort : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public ClosedPort() => _socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

    public string Address => _socket.LocalEndPoint!.ToString()!;

    public void Dispose() => _socket.Dispose();
}
