// Four lemmas from which `count` follows. A frame enters, reserves a slot of the core's output queue, is committed to
// it, frees it, and leaves. Each lemma says that one of the last four steps never happens more often than the one
// before it.
//
// Between each two steps stands a register that never shows more frames than are really there. Those frames add up to
// the frames in flight, so with all lemmas true, `m_axis_tvalid` implies a frame in flight. That holds whatever the
// signals in TAPS are: with wrong ones a lemma fails.
//
// CORE, IN_BITS and USER_BITS describe the core, and its queue has 2^SLOT_BITS slots.
module counting_ (
  input clk, free_rst,
  input [`IN_BITS-1:0] s_tdata,
  input [`USER_BITS-1:0] s_tuser,
  input s_tvalid, s_tlast, m_tready,
  output [3:0] broken
);
  reg started = 0;
  always @(posedge clk) started <= 1;
  wire rst = free_rst || !started;

  wire s_tready, m_tvalid, m_tlast;
  `CORE core (
    .clk(clk), .rst(rst),
    .s_axis_tdata(s_tdata), .s_axis_tuser(s_tuser), .s_axis_tlast(s_tlast),
    .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready),
    .m_axis_tlast(m_tlast), .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready)
  );
  wire frame_in = s_tvalid && s_tready && s_tlast;
  wire frame_out = m_tvalid && m_tready && m_tlast;

  (* hierconn *) wire [2*`SLOT_BITS+2:0] `TAPS ;
  wire reserve, commit, freed;
  wire [`SLOT_BITS-1:0] head, slot;  // the slot that is freed, and the one that is committed
  assign {head, slot, reserve, commit, freed} = `TAPS ;

  // Bit i is set while there are more than i frames, which needs far fewer clauses than a binary count does.
  function [31:0] counted(input [31:0] frames, input up, input down);
    counted = up == down ? frames : up ? {frames[30:0], 1'b1} : frames >> 1;
  endfunction

  reg [31:0] waiting = 0, decoding = 0, leaving = 0;
  always @(posedge clk)
    if (rst) {waiting, decoding, leaving} <= 0;
    else begin
      waiting <= counted(waiting, frame_in, reserve);
      decoding <= counted(decoding, reserve, commit);
      leaving <= counted(leaving, freed, frame_out);
    end

  // Each slot has a count, not a flag, so that no lemma needs the much harder fact that a slot is never given out twice.
  wire [2**`SLOT_BITS-1:0] queued;
  for (genvar each = 0; each < 2**`SLOT_BITS; each = each + 1) begin : slots
    reg [3:0] frames = 0;
    always @(posedge clk) frames <= rst ? 0 : counted(frames, commit && slot == each, freed && head == each);
    assign queued[each] = frames[0];
  end

  assign broken[0] = started && reserve && !waiting[0];
  assign broken[1] = started && commit && !decoding[0];
  assign broken[2] = started && freed && !queued[head];
  // A frame's first beats are on offer before its slot is freed.
  assign broken[3] = started && m_tvalid && !leaving[0] && (frame_out || !queued[head]);
endmodule
