namespace GridResilience.FullModel.Devices;

/// <summary>A model's data cannot be used. The message gives the cause and the remedy, and the catcher adds the place.</summary>
internal sealed class ModelDataException(string message) : Exception(message);

/// <summary>A node of a diagram while it is drawn. The order of the kinds is that of their slots in a tape.</summary>
internal abstract record Node
{
    /// <summary>One part of a bus's voltage.</summary>
    internal sealed record Voltage : Node;

    /// <summary>x′ = Rate, held within its limit if it has one. An algebraic one obeys 0 = Rate.</summary>
    internal sealed record State(string Model, double Guess, Signal? Rate, bool IsAlgebraic = false, int Limit = -1) : Node
    {
        /// <summary>A signal that is 0 in the initial equilibrium, for a state whose rate does not settle its value.</summary>
        public Signal? InitialCondition { get; init; }

        /// <summary>Whether initialisation begins at the angle of the device's bus.</summary>
        public bool IsAngle { get; init; }
    }

    /// <summary>A constant that initialisation finds: freely, or so that its condition is 0.</summary>
    internal sealed record Setpoint(double Guess, Signal? Condition) : Node;

    /// <summary>A value that is set from outside.</summary>
    internal sealed record Input : Node;

    internal sealed record Result(Operation Operation, Signal A, Signal B) : Node;

    /// <summary>A signal that is used before it is drawn.</summary>
    internal sealed record Feedback(string Model, double Guess, Signal? Source) : Node;
}

/// <summary>A signal's two bounds, and the inputs that widen them.</summary>
internal sealed record DrawnLimit(string Model, Signal Value, Signal Low, Signal High, Signal Below, Signal Beyond)
{
    public Signal Floor { get; } = Low - Below;

    public Signal Ceiling { get; } = High + Beyond;
}

/// <summary>
/// A device as a block diagram. Its equations, their exact derivatives and its initialisation all come from the
/// <see cref="Tape"/> that this compiles to. The usual blocks are in <see cref="Blocks"/>.
/// </summary>
internal sealed class Diagram
{
    public const string DividesByZero = "its values lead to a division by zero. Look for a gain or a time constant of 0.";

    /// <summary>The missing side of a limit that has only one.</summary>
    public const double Unbounded = 1e9;

    private readonly List<(long Bus, Phasor Voltage)> _buses = [];

    /// <summary>A device that feeds the bus with this number.</summary>
    public Diagram(long bus) => Terminal = VoltageAt(bus);

    /// <summary>The voltage at the device's terminal: that of its bus, unless a step-up transformer lies between.</summary>
    public Phasor Terminal { get; set; }

    /// <summary>The model that is being drawn, for messages.</summary>
    public string Model { get; set; } = "";

    public List<Node> Nodes { get; } = [];

    /// <summary>What a user should know of how the data was read, each a sentence without its full stop.</summary>
    public List<string> Caveats { get; } = [];

    public List<DrawnLimit> Limits { get; } = [];

    /// <summary>Each measured branch's row, with the input that is 1 while it is open.</summary>
    public List<(int Row, Signal IsOpen)> Branches { get; } = [];

    /// <summary>The values that a record leaves for initialisation to derive, each with its model and its name.</summary>
    public List<(string Model, string Name, Signal Value)> Derived { get; } = [];

    public IEnumerable<long> Buses => _buses.Select(each => each.Bus);

    /// <summary>Refuses a model's data. The message is a cause and a remedy, such as "Te is 0. Give a positive time."</summary>
    public static void Require(bool holds, string message)
    {
        if (!holds) throw new ModelDataException(message);
    }

    public static void RequireOrder(double low, double high) => Require(
        low <= high, Invariant($"a lower limit of {low} is above its upper limit of {high}. Check the order of the values."));

    /// <summary>The voltage at any bus, in the network's frame.</summary>
    public Phasor VoltageAt(long bus)
    {
        if (!_buses.Exists(each => each.Bus == bus))
            _buses.Add((bus, new Phasor(Add(new Node.Voltage()), Add(new Node.Voltage()))));
        return _buses.Find(each => each.Bus == bus).Voltage;
    }

    /// <summary>A state, to be given its rate by <c>Integrate</c>. Initialisation begins at the guess.</summary>
    public Signal State(double guess = 1) => Add(new Node.State(Model, guess, null));

    /// <summary>A state that is an angle in the network's frame, and rests near that of the device's bus.</summary>
    public Signal AngleState() => Add(new Node.State(Model, 0, null) { IsAngle = true });

    /// <summary>
    /// Initialises a state so that a signal is 0. This is for a state whose rate cannot settle its value: one behind a dead band,
    /// one that is frozen, or one that never comes to rest.
    /// </summary>
    public void InitialiseByZeroing(Signal state, Signal isZero) => Nodes[state.Node] = Nodes[state.Node] is Node.Setpoint held
        ? held with { Condition = isZero }
        : (Node.State)Nodes[state.Node] with { InitialCondition = isZero };

    /// <summary>x′ = rate.</summary>
    public void Integrate(Signal state, Signal rate) => Nodes[state.Node] = (Node.State)Nodes[state.Node] with { Rate = rate };

    /// <summary>
    /// x′ = rate, with a non-windup limit: x stops at a bound, and leaves it as soon as the rate turns. Between equal bounds it
    /// is no state, but a constant at which the rate starts at 0.
    /// </summary>
    public void Integrate(Signal state, Signal rate, Signal low, Signal high)
    {
        if (Holds(low, high))
        {
            var drawn = (Node.State)Nodes[state.Node];
            Nodes[state.Node] = new Node.Setpoint(drawn.Guess, drawn.InitialCondition ?? rate);
            return;
        }
        AddLimit(state, low, high);
        Nodes[state.Node] = (Node.State)Nodes[state.Node] with { Rate = rate, Limit = Limits.Count - 1 };
    }

    /// <summary>
    /// A windup limit. Like every limit it is lifted for initialisation, and widened if that violates it. Equal bounds hold the
    /// value of the start.
    /// </summary>
    public Signal Limit(Signal value, Signal low, Signal high)
    {
        if (!value.IsConstant && Holds(low, high)) return InitialValue(value, guess: low.Offset);
        var limit = AddLimit(value, low, high);
        return Signal.Max(Signal.Min(value, limit.Ceiling), limit.Floor);
    }

    /// <summary>A reference that initialisation chooses. An exciter and a governor each have exactly one.</summary>
    public Signal Setpoint(double guess = 1) => Add(new Node.Setpoint(guess, null));

    /// <summary>A constant that initialisation chooses so that another signal is 0 there.</summary>
    public Signal SetpointThatZeroes(Signal condition, double guess) => Add(new Node.Setpoint(guess, condition));

    /// <summary>Gives, as a constant, the value that a signal has in the initial equilibrium.</summary>
    public Signal InitialValue(Signal signal, double guess = 1)
    {
        var setpoint = Setpoint(guess);
        var residual = setpoint - signal;
        Nodes[setpoint.Node] = new Node.Setpoint(guess, residual);
        return setpoint;
    }

    /// <summary>
    /// Marks a constant that a record leaves for initialisation to derive. It is written into the record, and so holds after an
    /// outage too.
    /// </summary>
    public Signal Derive(string name, Signal constant)
    {
        Derived.Add((Model, name, constant));
        return constant;
    }

    /// <summary>1 while a branch is closed, and otherwise 0.</summary>
    public Signal IsClosed(int row)
    {
        Branches.Add((row, Input()));
        return 1 - Branches[^1].IsOpen;
    }

    /// <summary>A value that a simulation sets, and that is 0 until then.</summary>
    public Signal Input() => Add(new Node.Input());

    /// <summary>A signal that <see cref="Close"/> defines later. A loop with no state in it is solved as an equation.</summary>
    public Signal Feedback(double guess = 1) => Add(new Node.Feedback(Model, guess, null));

    /// <summary>Defines a feedback signal, and returns its source.</summary>
    public Signal Close(Signal feedback, Signal source)
    {
        Nodes[feedback.Node] = (Node.Feedback)Nodes[feedback.Node] with { Source = source };
        return source;
    }

    public Signal Add(Operation operation, Signal a, Signal b)
    {
        Require(double.IsFinite(a.Scale + a.Offset + b.Scale + b.Offset), DividesByZero);
        return Add(new Node.Result(operation, a, b));
    }

    private Signal Add(Node node)
    {
        Nodes.Add(node);
        return new Signal(this, Nodes.Count - 1, 1, 0);
    }

    /// <summary>Whether a limit leaves no room. The modes, which lift every other limit, must see such a one.</summary>
    private bool Holds(Signal low, Signal high)
    {
        if (!low.IsConstant || !high.IsConstant || low.Offset != high.Offset) return false;
        Caveats.Add($"{Model} has a limit whose two bounds are equal, so what it limits is held where it starts");
        return true;
    }

    private DrawnLimit AddLimit(Signal value, Signal low, Signal high)
    {
        if (low.IsConstant && high.IsConstant) RequireOrder(low.Offset, high.Offset);
        Limits.Add(new DrawnLimit(Model, value, low, high, Input(), Input()));
        return Limits[^1];
    }
}
