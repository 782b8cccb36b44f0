# Sample data. Every person and event here is made up.
users:
  - username: demo
    email: demo@example.com
    password: conduit-demo
    bio: A sample account. Write, edit and delete as you like; a restart puts everything back.
    image: null
    follows: [johndoe, maple]
  - username: johndoe
    email: johndoe@example.com
    password: conduit-johndoe
    bio: A made-up programmer who likes small tools and long walks.
    image: /avatars/1.svg
    follows: [pixelwren]
  - username: maple
    email: maple@example.com
    password: conduit-maple
    bio: An imaginary cook with a very small balcony.
    image: /avatars/2.svg
    follows: [johndoe, tandem]
  - username: pixelwren
    email: pixelwren@example.com
    password: conduit-pixelwren
    bio: A fictional designer who reads the small print.
    image: /avatars/3.svg
    follows: [maple]
  - username: tandem
    email: tandem@example.com
    password: conduit-tandem
    bio: An invented traveller, usually on the slow train.
    image: /avatars/4.svg
    follows: [johndoe]

# Articles are newest first, and their comments oldest first.
articles:
  - title: Start with a page that just works
    description: Links and forms go a long way. Here is the order in which I add everything else.
    by: johndoe
    at: 2026-11-24T09:30:00Z
    tagList: [web, programming, design]
    favoritedBy: [demo, maple, pixelwren, tandem]
    body: |
      Our street's tool library needed a site: a list of things to borrow, and a way to reserve one. I gave myself
      one rule, that it had to work **before** I wrote any script.

      ## Begin with a form

      The whole of the first version was a list, with this beside each item:

      ```html
      <form method="post" action="/tools/ladder/reserve">
        <label>Day <input type="date" name="day" required /></label>
        <button>Reserve</button>
      </form>
      ```

      With no more effort than that, we had:

      - a back button that goes back
      - an address for every tool, to send to a neighbour
      - a date picker that suits each phone

      ## Then smooth the edges

      I watched people use it for a week, and changed only what slowed them down.

      | What they did  | At first          | Now                     |
      | -------------- | ----------------- | ----------------------- |
      | Reserve a tool | The page reloads  | One row changes         |
      | Search         | Press Enter       | Results come as you type |
      | Read the rules | An ordinary page  | Still an ordinary page  |

      > Add a script where someone would miss it, and nowhere else.

      The ladder is now booked until spring, which I take as a good review.
    comments:
      - { by: pixelwren, at: 2026-11-24T11:05:00Z, body: The last row of that table is the one I like best. }
      - {
          by: demo,
          at: 2026-11-25T08:40:00Z,
          body: What happens when two people want the ladder on the same day?,
        }
      - {
          by: johndoe,
          at: 2026-11-25T10:15:00Z,
          body: The second gets the form back with the next free day filled in.,
        }

  - title: One pot of soup, three different dinners
    description: Cook on Sunday, then change the topping and let everyone think you started again.
    by: maple
    at: 2026-11-19T17:10:00Z
    tagList: [cooking, habits]
    favoritedBy: [demo, johndoe, tandem]
    body: |
      Simmer red lentils with onion and carrot, and season them less than you want to. The first night, add lemon.
      The second, stir in coconut milk and ginger.

      By the third it is thick enough to sit on toast under a fried egg.
    comments:
      - {
          by: tandem,
          at: 2026-11-20T12:30:00Z,
          body: Mine has never lasted to the third night. I need a bigger pot.,
        }

  - title: What an empty screen should say
    description: The first thing a newcomer sees is usually the last thing we design.
    by: pixelwren
    at: 2026-11-12T14:00:00Z
    tagList: [design, writing, web]
    favoritedBy: [johndoe, maple]
    body: |
      "No items" is true, and no help at all. Say what will appear here, and offer the one button that makes it appear.

      An empty search is a different case: repeat what was asked for, so that the typo is easy to spot.
    comments:
      - { by: johndoe, at: 2026-11-13T09:20:00Z, body: I went and counted ours. Seven of them say No items. }

  - title: In praise of the slow train
    description: Two hours longer, eleven more stops, and a window worth looking out of.
    by: tandem
    at: 2026-11-05T10:45:00Z
    tagList: [travel, outdoors]
    favoritedBy: [demo, pixelwren]
    body: |
      The express goes through the hill. The local goes around it, along a river, and waits six minutes at a station
      with a bakery on the platform.

      Six minutes is enough, if you sit by the door.

  - title: A notebook for things I fixed
    description: Three lines after every bug, and the second time it takes five minutes.
    by: demo
    at: 2026-10-27T16:20:00Z
    tagList: [programming, habits]
    favoritedBy: [johndoe]
    body: |
      I write down what I saw, what I thought it was, and what it really was. The middle line teaches me the most.

      After a year, the commonest last line is _I was editing the wrong file_.
    comments:
      - {
          by: maple,
          at: 2026-10-28T12:00:00Z,
          body: This works for cakes too. Mine mostly says the oven was too hot.,
        }

  - title: Name it after what it does
    description: When a function is hard to name, it is often two functions.
    by: johndoe
    at: 2026-10-18T11:00:00Z
    tagList: [programming, writing]
    favoritedBy: [pixelwren, tandem]
    body: |
      I spent ten minutes looking for a better name than `processOrder`. The honest one was
      `checkStockAndSendReceipt`, and the _and_ showed me where to cut.

  - title: Planting garlic before the frost
    description: Ten minutes in October, and then nothing to do until summer.
    by: maple
    at: 2026-10-09T13:30:00Z
    tagList: [gardening, cooking]
    favoritedBy: [tandem]
    body: |
      Choose the fattest cloves and push them in, point upward, a hand's width apart. A deep pot does as well as a bed.

      Label it. By February you will have forgotten, and be tempted to plant something on top.

  - title: A week without the mouse
    description: I put it in a drawer and found out which of our pages really work.
    by: pixelwren
    at: 2026-09-29T09:15:00Z
    tagList: [design, web, tools]
    favoritedBy: [demo, johndoe, maple]
    body: |
      On Monday I could not see where the focus was. On Tuesday I opened a dialog and could not leave it.

      By Friday we had replaced nine clickable boxes with real buttons, and deleted more code than we wrote.

  - title: Mending a puncture in the rain
    description: Find a bus shelter first. The rest is patience.
    by: tandem
    at: 2026-09-17T15:40:00Z
    tagList: [outdoors, tools]
    body: |
      Patches do not stick to wet rubber, so carry a spare tube and patch the old one in your kitchen.

      Look carefully inside the tyre before you put it back. The thorn is still there.

  - title: Small commits, kind reviews
    description: A change that fits on one screen gets read, not just approved.
    by: johndoe
    at: 2026-09-06T10:00:00Z
    tagList: [programming, habits]
    favoritedBy: [maple]
    body: |
      I now send the renaming first and the new behaviour second. The first takes a minute to read, and the second is
      short enough for someone to find my mistake.

  - title: Reading in the ten-minute gaps
    description: How a paperback in a coat pocket became twenty books.
    by: demo
    at: 2026-08-25T18:00:00Z
    tagList: [books, habits]
    favoritedBy: [maple, tandem]
    body: |
      I kept waiting for a free afternoon, and it kept not coming. Queues, kettles and late buses came every day.

      Short chapters help. So does keeping the phone in the harder pocket.

  - title: Too many tomatoes
    description: What to do in the one week when they all ripen at once.
    by: maple
    at: 2026-08-14T12:20:00Z
    tagList: [gardening, cooking]
    favoritedBy: [pixelwren]
    body: |
      Halve them, salt them, and leave them in a low oven until they slump. Three trays become one tub for the freezer.

      Take the rest next door, where you will be handed courgettes.

  - title: Sketch it with a thick pen
    description: If you cannot draw the details, you cannot argue about them yet.
    by: pixelwren
    at: 2026-08-02T09:50:00Z
    tagList: [design, tools]
    body: |
      A marker and an index card leave room for a heading, three boxes and a button. That is about as much as a
      visitor notices anyway.

  - title: Packing for a week in one small bag
    description: Three shirts, one jumper, and faith in the existence of laundry.
    by: tandem
    at: 2026-07-21T11:35:00Z
    tagList: [travel]
    favoritedBy: [johndoe]
    body: |
      After each trip I note what I never took out, and next time it stays behind.

      The umbrella has been on that list twice. I expect to regret this.

  - title: The script I run every morning
    description: Twelve lines of shell that tell me where I left off.
    by: johndoe
    at: 2026-07-08T08:30:00Z
    tagList: [tools, programming]
    body: |
      It prints yesterday's commits, any branch I have not pushed, and the first line of `next.txt`.

      The clever part is not the script. It is writing that line the evening before.

  - title: Bread for people who forget about it
    description: A wet dough, a cold night, and no kneading at all.
    by: maple
    at: 2026-06-24T16:05:00Z
    tagList: [cooking]
    favoritedBy: [johndoe, pixelwren]
    body: |
      Stir flour, water, salt and a pinch of yeast, then put the bowl in the fridge. Tomorrow is fine, and so is the
      day after.

      Bake it in a hot pot with the lid on, and take the lid off to brown it.
    comments:
      - { by: pixelwren, at: 2026-06-27T10:10:00Z, body: Forgot it for three days. Best loaf so far. }

  - title: Error messages with manners
    description: Say what happened, say what to do next, and keep what was typed.
    by: pixelwren
    at: 2026-06-10T13:45:00Z
    tagList: [writing, design, web]
    favoritedBy: [johndoe]
    body: |
      Read the message aloud as though the person were across a counter from you. Nobody there would say "invalid
      input" and then tear up the form.

  - title: The same walk, twelve months running
    description: One path, one bench, and one photograph on the first Sunday.
    by: tandem
    at: 2026-05-26T14:25:00Z
    tagList: [outdoors, habits]
    body: |
      I thought I would be bored by March. Instead I learned which tree is always late, and where the puddle lives.

  - title: Let the address remember
    description: Filters, tabs and page numbers belong in the URL.
    by: johndoe
    at: 2026-05-11T10:30:00Z
    tagList: [web, programming]
    favoritedBy: [pixelwren]
    body: |
      We were asked for saved searches, sharing and an undo button. We moved the filters into the query string, and
      the browser turned out to have all three.

  - title: Herbs for a shady windowsill
    description: Basil sulked, but mint, chives and parsley did not mind.
    by: maple
    at: 2026-04-22T12:10:00Z
    tagList: [gardening]
    body: |
      Turn the pots once a week, and water only when the top feels dry. Give the mint a pot of its own, or it will
      take one.

  - title: Notes in the margin
    description: I finally took a pencil to my books, and now I remember them.
    by: pixelwren
    at: 2026-04-03T17:30:00Z
    tagList: [books, writing]
    favoritedBy: [maple]
    body: |
      A dot means _good_, and a question mark means _really?_ Inside the back cover I keep the page numbers.

      Reading one again is like meeting someone I used to know, and disagreeing pleasantly.

  - title: Find the library first
    description: In a new town it has maps, a quiet chair and someone who knows where to eat.
    by: tandem
    at: 2026-03-15T11:20:00Z
    tagList: [travel, books]
    body: |
      Start at the noticeboard. Mine have led to a choir, a seed swap and a guided tour of a water tower.

  - title: The pleasure of deleting code
    description: My best change this winter removed four hundred lines.
    by: johndoe
    at: 2026-02-19T15:00:00Z
    tagList: [programming]
    favoritedBy: [tandem]
    body: |
      The old export had been switched off for two years, and we had carefully kept it compiling the whole time.

      It is still in the history if anyone wants it. So far nobody has.

  - title: Writing down a family recipe
    description: How much is a handful? We got out the scales to see.
    by: maple
    at: 2026-01-25T13:00:00Z
    tagList: [cooking, writing]
    favoritedBy: [pixelwren]
    body: |
      Weigh each bag before and after, and let the cook work as usual. The difference is the recipe.

      Write down the remarks as well. "Until it sounds right" turned out to be the most exact instruction of all.
