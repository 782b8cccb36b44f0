# An ordinary Django REST framework application: a bookshop, in a temporary SQLite database.
# Debian packages: python3-djangorestframework python3-djangorestframework-spectacular python3-django-filters
# Run: /usr/bin/python3 -B drf_app.py PORT    (loopback only; the API is at /api/, its description at /api/schema/)
# After the port, these change the description alone:
#   --split-request     drf-spectacular writes schemas of their own for requests; only then is an upload `format: binary`
#   --builtin-schema    DRF's own generator writes it
import signal
import sys
import tempfile
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from itertools import product
from pathlib import Path

import django
from django.conf import settings

BUILTIN_SCHEMA = "--builtin-schema" in sys.argv
TITLE = "Bookshop"
folder = tempfile.TemporaryDirectory(prefix="bookshop-")

settings.configure(
    SECRET_KEY="only-for-tests",
    ALLOWED_HOSTS=["127.0.0.1", "localhost"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=[
        "django.contrib.auth",
        "django.contrib.contenttypes",
        "rest_framework",
        "django_filters",
        "drf_spectacular",
        __name__,
    ],
    MIDDLEWARE=[
        "django.middleware.security.SecurityMiddleware",
        "django.middleware.common.CommonMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.middleware.clickjacking.XFrameOptionsMiddleware",
    ],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": Path(folder.name, "db.sqlite3")}},
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    USE_TZ=True,
    TIME_ZONE="UTC",
    STATIC_URL="/static/",
    MEDIA_URL="/media/",
    MEDIA_ROOT=Path(folder.name, "media"),
    LOGGING={
        "version": 1,
        "disable_existing_loggers": False,
        "handlers": {"console": {"class": "logging.StreamHandler"}},
        "loggers": {"django.request": {"handlers": ["console"], "level": "ERROR"}},
    },
    REST_FRAMEWORK={
        "DEFAULT_SCHEMA_CLASS": (
            "rest_framework.schemas.openapi.AutoSchema" if BUILTIN_SCHEMA else "drf_spectacular.openapi.AutoSchema"
        ),
        "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
        "PAGE_SIZE": 10,
    },
    SPECTACULAR_SETTINGS={
        "TITLE": TITLE,
        "DESCRIPTION": "Books, their authors and their genres.",
        "VERSION": "1.0.0",
        "COMPONENT_SPLIT_REQUEST": "--split-request" in sys.argv,
    },
)
django.setup()

from django.apps import apps
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.validators import FileExtensionValidator, MaxValueValidator, MinValueValidator
from django.core.wsgi import get_wsgi_application
from django.db import connection, models, transaction
from django.urls import include, path
from django.views.static import serve
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.views import SpectacularAPIView
from rest_framework import filters, parsers, routers, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.schemas import get_schema_view


class Author(models.Model):
    name = models.CharField(max_length=100)
    email = models.EmailField(blank=True)
    website = models.URLField(blank=True)
    born = models.DateField(null=True, blank=True)
    city = models.CharField(max_length=60)
    country = models.CharField(max_length=2, help_text="Two letters, as in ISO 3166")

    class Meta:
        ordering = ["name"]

    def __str__(self):
        return self.name


class Genre(models.Model):
    slug = models.SlugField(primary_key=True)
    name = models.CharField(max_length=40, unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self):
        return self.name


class Book(models.Model):
    class Binding(models.TextChoices):
        HARDBACK = "hb", "Hardback"
        PAPERBACK = "pb", "Paperback"
        EBOOK = "eb", "E-book"

    title = models.CharField(max_length=120)
    author = models.ForeignKey(Author, models.CASCADE, related_name="books")
    genres = models.ManyToManyField(Genre, blank=True, related_name="books")
    isbn = models.CharField("ISBN", max_length=13, unique=True, help_text="13 digits, with no hyphens")
    price = models.DecimalField(max_digits=6, decimal_places=2, help_text="In euros")
    binding = models.CharField(max_length=2, choices=Binding.choices, null=True, blank=True)
    pages = models.IntegerField(null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(5000)])
    in_stock = models.BooleanField(default=True)
    published = models.DateField(null=True, blank=True)
    summary = models.TextField(blank=True)
    metadata = models.JSONField(default=dict, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self):
        return self.title


class Excerpt(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="excerpts")
    caption = models.CharField(max_length=80)
    file = models.FileField(upload_to="excerpts", validators=[FileExtensionValidator(["txt", "pdf"])])
    public = models.BooleanField(default=True)
    uploaded_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]


class HomeSerializer(serializers.ModelSerializer):
    class Meta:
        model = Author
        fields = ["city", "country"]

    def validate_country(self, value):
        if len(value) != 2 or not value.isupper():
            raise serializers.ValidationError("Use two capital letters.")
        return value


class AuthorSerializer(serializers.ModelSerializer):
    home = HomeSerializer(source="*")
    book_count = serializers.IntegerField(source="books.count", read_only=True)

    class Meta:
        model = Author
        fields = ["id", "name", "email", "website", "born", "home", "book_count"]


class GenreSerializer(serializers.ModelSerializer):
    class Meta:
        model = Genre
        fields = "__all__"


class BookSerializer(serializers.ModelSerializer):
    class Meta:
        model = Book
        fields = "__all__"

    def validate_isbn(self, value):
        if len(value) != 13 or not value.isdigit():
            raise serializers.ValidationError("An ISBN has 13 digits.")
        return value

    def validate(self, attrs):
        author = attrs.get("author", getattr(self.instance, "author", None))
        published = attrs.get("published", getattr(self.instance, "published", None))
        if published and author.born and published < author.born:
            raise serializers.ValidationError("A book cannot be published before its author is born.")
        return attrs


class ExcerptSerializer(serializers.HyperlinkedModelSerializer):
    class Meta:
        model = Excerpt
        fields = ["url", "caption", "book", "file", "public", "uploaded_at"]


class AuthorViewSet(viewsets.ModelViewSet):
    queryset = Author.objects.all()
    serializer_class = AuthorSerializer
    filter_backends = [filters.SearchFilter]
    search_fields = ["name"]


class GenreViewSet(viewsets.ModelViewSet):
    queryset = Genre.objects.all()
    serializer_class = GenreSerializer
    pagination_class = None
    lookup_field = "slug"


class BookViewSet(viewsets.ModelViewSet):
    """The books that the shop sells, or has sold."""

    queryset = Book.objects.prefetch_related("genres")
    serializer_class = BookSerializer
    filter_backends = [DjangoFilterBackend, filters.SearchFilter, filters.OrderingFilter]
    filterset_fields = {
        "author": ["exact"],
        "genres": ["exact"],
        "binding": ["exact"],
        "in_stock": ["exact"],
        "published": ["gte"],
    }
    search_fields = ["title", "author__name"]
    ordering_fields = ["title", "price", "published"]

    @action(detail=True, methods=["post"])
    def sell_out(self, request, pk=None):
        """Marks the book as out of stock."""
        book = self.get_object()
        book.in_stock = False
        book.save()
        return Response(self.get_serializer(book).data)

    @action(detail=False)
    def recent(self, request):
        """The five books that were published last."""
        books = self.get_queryset().exclude(published=None).order_by("-published")[:5]
        return Response(self.get_serializer(books, many=True).data)


class ExcerptViewSet(viewsets.ModelViewSet):
    queryset = Excerpt.objects.all()
    serializer_class = ExcerptSerializer
    parser_classes = [parsers.MultiPartParser]


router = routers.DefaultRouter()
router.register("books", BookViewSet)
router.register("authors", AuthorViewSet)
router.register("genres", GenreViewSet)
router.register("excerpts", ExcerptViewSet)

urlpatterns = [
    path("api/", include(router.urls)),
    path("api/schema/", get_schema_view(title=TITLE, version="1.0.0") if BUILTIN_SCHEMA else SpectacularAPIView.as_view()),
    path("media/<path:path>", serve, {"document_root": settings.MEDIA_ROOT}),
]


def create_tables():
    call_command("migrate", verbosity=0)
    with connection.schema_editor() as editor:
        for model in apps.get_app_config(__name__).get_models():
            editor.create_model(model)


@transaction.atomic
def seed():
    genres = [
        Genre.objects.create(slug=name.lower().replace(" ", "-"), name=name)
        for name in ["Crime", "History", "Nature", "Poetry", "Science fiction", "Travel"]
    ]
    first_names = "Adaeze Bastien Carmen Dmitri Eilif Farah Goran Hana Ivo Jolán Keiko Lorcan Zoë".split()
    last_names = [start + end for start in ("Ash", "Brin", "Corm", "Dun", "Fenn") for end in ("combe", "haven", "mere", "wold")]
    homes = [("Ghent", "BE"), ("Porto", "PT"), ("Malmö", "SE"), ("Graz", "AT"), ("Cork", "IE")]
    authors = [
        Author.objects.create(
            name=f"{first} {last}",
            email=f"author{n + 1}@example.com" if n % 3 != 2 else "",
            website=f"https://example.org/{last.lower()}" if n % 4 == 0 else "",
            born=date(1940, 2, 11) + timedelta(days=67 * n) if n % 7 != 6 else None,
            city=homes[n % 5][0],
            country=homes[n % 5][1],
        )
        for n, (last, first) in enumerate(product(last_names, first_names))
    ]
    for n in range(42):
        adjective = ["Salt", "Paper", "Winter", "Copper", "Silent", "Borrowed", "Last"][n % 7]
        noun = ["Orchard", "Lighthouse", "Almanac", "Ferry", "Cartographer", "Meridian"][n % 6]
        book = Book.objects.create(
            title=f"The {adjective} {noun}",
            author=authors[n % 24 * 11],
            isbn=f"9790000{n + 1:06}",
            price=Decimal("7.50") + Decimal("1.25") * (n * 5 % 23),
            binding=["pb", "hb", "eb", None, "pb", ""][n % 6],
            pages=96 + 17 * n if n % 4 != 3 else None,
            in_stock=n % 5 != 2,
            published=date(2009, 3, 14) + timedelta(days=131 * n) if n % 6 != 4 else None,
            summary=(
                f"A stranger comes to town asking for the {noun.lower()}, and about a debt that nobody remembers.\n\n"
                "By the time the river freezes, three families have changed their story, and one has changed its name."
                if n % 3 != 2
                else ""
            ),
            metadata={"shelf": f"B{n % 9 + 1}", "signed": n % 4 == 0, "printings": [1, 2]} if n % 2 == 0 else {},
        )
        book.genres.set([genres[(n + step) % 6] for step in range((n + 2) % 4)])
        created_at = datetime(2026, 1, 5, 8, 15, 30, 123456, timezone.utc) + timedelta(hours=7 * n)
        Book.objects.filter(pk=book.pk).update(created_at=created_at)
        if n < 3:
            text = ContentFile(b"The ferry was late again.\n", name=f"chapter-{n + 1}.txt")
            Excerpt.objects.create(book=book, caption=f"Chapter {n + 1}", file=text)


if __name__ == "__main__":
    # Python would end on SIGTERM without removing the folder.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with folder:
        create_tables()
        seed()
        with ThreadedWSGIServer(("127.0.0.1", int(sys.argv[1])), WSGIRequestHandler) as server:
            server.set_app(get_wsgi_application())
            print(f"Serving http://127.0.0.1:{server.server_port}/api/", flush=True)
            server.serve_forever()
