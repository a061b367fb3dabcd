"""The queues of a plan, and the posts at which somebody should direct the traffic."""

from tflow_app.state.findings import short_amount
from tflow_app.state.plan_words import post_orders
from tflow_app.state.result import Result
from tflow_app.state.workspace import Workspace
from tflow_app.views.results.plan.spotlit import SpotlitPage
from tflow_app.widgets.actions import button
from tflow_app.widgets.layouts import STRETCH, hbox
from tflow_app.widgets.result_table import Column
from tflow_core.model.precision import rough_time
from tflow_core.model.units import format_amount
from tflow_core.model.words import counted
from tflow_core.results import OneRouteResult, Post, Queue


class QueuesPage(SpotlitPage):
    subject, title = "queues", "Queues"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Click one to find it on the map")
        self._scenario = workspace.document.scenario
        tip = "Relieve each bottleneck in turn, and rank them by what that really gains"
        self.fixes = button("What to fix first?", workspace.solver.fixes_wanted.emit, tip, "link")
        self.column.addWidget(self.words)
        self.column.addWidget(self.table, 1)
        tip = "Where somebody should direct the traffic"
        self.posts = button("Traffic posts", lambda: self.page_wanted.emit("Posts"), tip, "link")
        self.column.addLayout(hbox(self.fixes, STRETCH, self.posts, margins=0))

    def show_result(self, result: Result) -> None:
        found, self._scenario = result.answer.result_as(OneRouteResult), result.answer.scenario
        queues = found.queues
        self.posts.setVisible(bool(found.posts))
        colours, outgrown = self.workspace.theme.colours, sum(bool(queue.outgrows) for queue in queues)
        self.words.setText(
            f"The room runs out for {counted(outgrown, 'queue')}, in red, so the real time may be longer."
            if outgrown
            else f"The longest: {self._describe(queues[0])}"
            if queues
            else "Nobody has to queue."
        )
        columns = (
            Column(
                "Where",
                lambda queue: queue.name,
                share=lambda queue: float(queue.peak / queues[0].peak),
                colour=lambda queue: colours.bottleneck if queue.outgrows else colours.queue,
            ),
            Column(
                "Most",
                lambda queue: short_amount(queue.peak, self._scenario.unit),
                "The most who wait at once",
            ),
            Column("Wait", self._wait, "The longest wait"),
        )
        self.table.show_items(queues, columns, colours.queue, self._describe)
        self.light_up()

    def _describe(self, queue: Queue) -> str:
        amount, time = (
            format_amount(queue.peak, self._scenario.unit),
            rough_time(self._scenario, queue.peak_at),
        )
        text = f"{amount} at {queue.name}, after {time}."
        if queue.metres:
            blocks = ", and blocks the way behind it" if queue.outgrows else ""
            text += f" It stands {queue.metres:,} m back{blocks}."
        return text if queue.longest_wait is not None else f"{text} Some never get through."

    def choose(self, queue: Queue) -> None:
        self.words.setText(self._describe(queue))
        self.light_up(queue.name, self.table.items.index(queue))
        self.workspace.reveal([queue.node])

    def _wait(self, queue: Queue) -> str:
        return "for ever" if queue.longest_wait is None else rough_time(self._scenario, queue.longest_wait)


class PostsPage(SpotlitPage):
    subject, title = "posts", "Traffic posts"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "The most needed first. Click one for its instruction.")
        self.table.wraps = False
        self.column.addWidget(self.table, 1)
        self.column.addWidget(self.words)

    def show_result(self, result: Result) -> None:
        posts, unit = result.answer.result_as(OneRouteResult).posts, result.answer.scenario.unit
        columns = (
            Column(
                counted(len(posts), "post"),
                lambda post: f"{posts.index(post) + 1}  {post.name}",
                share=lambda post: float(post.amount / posts[0].amount),
            ),
            Column("Affects", lambda post: short_amount(post.amount, unit), "How many it turns or holds"),
        )
        self.table.show_items(
            posts, columns, self.workspace.theme.colours.flow, lambda post: post.instruction
        )
        self.words.setText("Staff these from the top. Click one for its instruction.")
        self.light_up()

    def choose(self, post: Post) -> None:
        rank = self.table.items.index(post)
        self.words.setText("\n".join(f"• {order}" for order in post_orders(post)))
        self.light_up(f"Post {rank + 1}: {post.name}", rank)
        self.workspace.reveal([post.node])
