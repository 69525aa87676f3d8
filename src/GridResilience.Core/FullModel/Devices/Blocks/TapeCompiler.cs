namespace GridResilience.FullModel.Devices;

/// <summary>Puts a diagram in running order, and leaves out whatever neither its current nor a probe depends on.</summary>
internal sealed class TapeCompiler
{
    private readonly Diagram _diagram;
    private readonly Node[] _nodes;
    private readonly bool[] _used;
    private readonly List<int> _results = [];
    private readonly Queue<Signal> _pending = [];
    private readonly List<DrawnLimit> _limits = [];
    private readonly int[] _slots;

    private TapeCompiler(Diagram diagram)
    {
        _diagram = diagram;
        for (var node = 0; node < diagram.Nodes.Count; node++) CutIfAlgebraic(node);
        _nodes = [.. diagram.Nodes];
        (_used, _slots) = (Array.ConvertAll(_nodes, node => node is Node.Voltage), new int[_nodes.Length]);
    }

    public static Tape Compile(Diagram diagram, Phasor current, params Signal[] probes)
    {
        var compiler = new TapeCompiler(diagram);
        compiler.Use([current.Real, current.Imaginary, .. probes]);
        return compiler.Emit(current, probes);
    }

    /// <summary>A feedback signal that reaches its own source through no state becomes the unknown of 0 = source − x.</summary>
    private void CutIfAlgebraic(int node)
    {
        if (_diagram.Nodes[node] is not Node.Feedback feedback) return;
        var source = feedback.Source ?? throw new InvalidOperationException($"{feedback.Model} leaves a feedback open.");
        var seen = new HashSet<int>();
        bool Reaches(Signal signal) => !signal.IsConstant && (signal.Node == node || (seen.Add(signal.Node)
            && _diagram.Nodes[signal.Node] switch
            {
                Node.Result result => Reaches(result.A) || Reaches(result.B),
                Node.Feedback { Source: { } other } => Reaches(other),
                _ => false,
            }));
        if (!Reaches(source)) return;
        var residual = source - new Signal(_diagram, node, 1, 0);
        _diagram.Nodes[node] = new Node.State(feedback.Model, feedback.Guess, residual, IsAlgebraic: true);
    }

    private void Use(Signal[] roots)
    {
        foreach (var root in roots) _pending.Enqueue(root);
        while (_pending.Count > 0)
        {
            while (_pending.TryDequeue(out var signal)) Visit(signal);
            foreach (var limit in _diagram.Limits.Where(limit => _used[limit.Beyond.Node]).Except(_limits).ToArray())
            {
                _limits.Add(limit);
                foreach (var signal in (Signal[])[limit.Value, limit.Floor, limit.Ceiling]) _pending.Enqueue(signal);
            }
        }
    }

    private void Visit(Signal signal)
    {
        if (signal.IsConstant || _used[signal.Node]) return;
        _used[signal.Node] = true;
        switch (_nodes[signal.Node])
        {
            case Node.Result result:
                Visit(result.A);
                Visit(result.B);
                _results.Add(signal.Node);
                break;
            case Node.Feedback feedback:
                Visit(feedback.Source!.Value);
                break;
            case Node.State state:
                _pending.Enqueue(state.Rate ?? throw new InvalidOperationException($"{state.Model} gives a state no rate."));
                if (state.InitialCondition is { } initial) _pending.Enqueue(initial);
                if (state.Limit >= 0) _pending.Enqueue(_diagram.Limits[state.Limit].Ceiling);
                break;
            case Node.Setpoint { Condition: { } condition }:
                _pending.Enqueue(condition);
                break;
        }
    }

    private Tape Emit(Phasor current, Signal[] probes)
    {
        int[] states = Used<Node.State>(), setpoints = Used<Node.Setpoint>(), voltages = Used<Node.Voltage>();
        int[] order = [.. voltages, .. states, .. setpoints, .. Used<Node.Input>(), .. _results];
        foreach (var (slot, node) in order.Index()) _slots[node] = slot;
        var limits = _limits.ToDictionary(limit => limit, limit => new TapeLimit(limit.Model, TermOf(limit.Value),
            TermOf(limit.Floor), TermOf(limit.Ceiling), _slots[limit.Below.Node], _slots[limit.Beyond.Node]));
        return new Tape
        {
            Buses = [.. _diagram.Buses],
            States = [.. states.Select(node => (Node.State)_nodes[node]).Select(state => new TapeState(state.Model,
                TermOf(state.Rate!.Value), TermOf(state.InitialCondition ?? state.Rate.Value), state.IsAlgebraic,
                state.IsAngle,
                state.Limit < 0 ? null : limits[_diagram.Limits[state.Limit]]))],
            Branches = [.. _diagram.Branches.Where(branch => _used[branch.IsOpen.Node])
                .Select(branch => (branch.Row, _slots[branch.IsOpen.Node]))],
            InitialConditions =
                [.. setpoints.Select(node => ((Node.Setpoint)_nodes[node]).Condition).OfType<Signal>().Select(TermOf)],
            Limits = [.. _limits.Select(limit => limits[limit])],
            Instructions = [.. _results.Select(node => (Node.Result)_nodes[node])
                .Select(result => new Instruction(result.Operation, TermOf(result.A), TermOf(result.B)))],
            Current = [TermOf(current.Real), TermOf(current.Imaginary)],
            Probes = Array.ConvertAll(probes, TermOf),
            Guesses = Array.ConvertAll(order, node =>
                _nodes[node] switch { Node.State state => state.Guess, Node.Setpoint setpoint => setpoint.Guess, _ => 0 }),
            Width = voltages.Length + states.Length + setpoints.Length,
        };
    }

    private int[] Used<T>() => [.. Enumerable.Range(0, _nodes.Length).Where(node => _used[node] && _nodes[node] is T)];

    private Term TermOf(Signal signal)
    {
        while (!signal.IsConstant && _nodes[signal.Node] is Node.Feedback feedback)
            signal = signal.Scale * feedback.Source!.Value + signal.Offset;
        Diagram.Require(double.IsFinite(signal.Scale + signal.Offset), Diagram.DividesByZero);
        // Adding 0 turns an offset of −0 into 0, as the machine code has it.
        return new Term(signal.IsConstant ? 0 : _slots[signal.Node], signal.Scale, signal.Offset + 0.0);
    }
}
